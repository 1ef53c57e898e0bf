// The instructions that compute within one lane: arithmetic, logic, comparison and conversion.
#include <cfenv>
#include <cmath>
#include <limits>

#include "opcode.hpp"

namespace cudasim {
namespace {

template <class T>
Action float_arithmetic(const Opcode& op, const Operands& o) {
    const Token name = op.base();
    // The double-precision approximations give only the upper word of the result.
    const u64 kept = sizeof(T) == 8 && op.has("approx") && op.has("ftz") ? ~0ULL << 32 : ~0ULL;
    if (name == "add") return lanewise<T, T>(o, [](T a, T b) { return a + b; });
    if (name == "sub") return lanewise<T, T>(o, [](T a, T b) { return a - b; });
    if (name == "mul") return lanewise<T, T>(o, [](T a, T b) { return a * b; });
    if (name == "div") return lanewise<T, T>(o, [](T a, T b) { return a / b; });
    if (name == "fma" || name == "mad")
        return lanewise<T, T, T>(o, [](T a, T b, T c) { return std::fma(a, b, c); });
    if (name == "neg") return lanewise<T>(o, [](T a) { return -a; });
    if (name == "abs") return lanewise<T>(o, [](T a) { return std::abs(a); });
    if (name == "min")
        return lanewise<T, T>(
            o, [](T a, T b) { return a < b || b != b || (a == b && std::signbit(a)) ? a : b; });
    if (name == "max")
        return lanewise<T, T>(
            o, [](T a, T b) { return a > b || b != b || (a == b && std::signbit(b)) ? a : b; });
    if (name == "copysign") return lanewise<T, T>(o, [](T a, T b) { return std::copysign(b, a); });
    if (name == "sqrt") return lanewise<T>(o, [](T a) { return std::sqrt(a); });
    if (name == "rcp") return lanewise<T>(o, [=](T a) { return raw(T(1) / a) & kept; });
    if (name == "rsqrt")
        return lanewise<T>(o, [=](T a) { return raw(T(1) / std::sqrt(a)) & kept; });
    if (name == "ex2") return lanewise<T>(o, [](T a) { return std::exp2(a); });
    if (name == "lg2") return lanewise<T>(o, [](T a) { return std::log2(a); });
    if (name == "sin") return lanewise<T>(o, [](T a) { return std::sin(a); });
    if (name == "cos") return lanewise<T>(o, [](T a) { return std::cos(a); });
    if (name == "tanh") return lanewise<T>(o, [](T a) { return std::tanh(a); });
    if (name == "testp") {
        const bool nan = op.has("notanumber"), infinite = op.has("infinite") || op.has("number");
        const bool normal = op.has("normal") || op.has("finite") || op.has("number");
        const bool subnormal = op.has("subnormal") || op.has("finite") || op.has("number");
        return lanewise<T>(o, [=](T a) {
            return std::isnan(a)                        ? nan
                   : std::isinf(a)                      ? infinite
                   : std::fpclassify(a) == FP_SUBNORMAL ? subnormal
                                                        : normal;
        });
    }
    return {};
}

template <class T>
Action carry_arithmetic(const Opcode& op, const Operands& o) {
    using U = std::make_unsigned_t<T>;
    const bool carry_in = op.base().ends_with('c'), carry_out = op.has("cc");
    const bool subtract = op.base().starts_with("sub"), multiply = op.base().starts_with("mad");
    const int shift = op.has("hi") ? 8 * sizeof(T) : 0;
    return [=, d = o[0].rows[0], a = o[1].rows[0], b = o[2].rows[0], last = o.back().rows[0]](
               Warp& w, u32 mask) {
        each_lane(mask, [&](int i) {
            const u128 left =
                multiply ? U(Wide<T>(T(w.rows[a][i])) * T(w.rows[b][i]) >> shift) : U(w.rows[a][i]);
            const u128 right = u128(U(w.rows[last][i])) + (carry_in ? w.rows[kCarry][i] : 0);
            const u128 result = subtract ? left - right : left + right;
            w.rows[d][i] = U(result);
            if (carry_out) w.rows[kCarry][i] = u64(result >> (8 * sizeof(T))) & 1;
        });
    };
}

template <class T>
Action integer_arithmetic(const Opcode& op, const Operands& o) {
    using U = std::make_unsigned_t<T>;
    constexpr u32 bits = 8 * sizeof(T);
    const Token name = op.base();
    if (op.has("sat") || op.has("relu")) return {};
    if (op.has("cc") || name == "addc" || name == "subc" || name == "madc")
        return carry_arithmetic<T>(op, o);
    if (name == "add") return lanewise<u64, u64>(o, [](u64 a, u64 b) { return a + b; });
    if (name == "sub") return lanewise<u64, u64>(o, [](u64 a, u64 b) { return a - b; });
    if (name == "neg") return lanewise<u64>(o, [](u64 a) { return -a; });
    if (name == "mul" && op.has("hi"))
        return lanewise<T, T>(o, [](T a, T b) { return T(Wide<T>(a) * b >> bits); });
    if (name == "mad" && op.has("hi"))
        return lanewise<T, T, u64>(o,
                                   [](T a, T b, u64 c) { return u64(Wide<T>(a) * b >> bits) + c; });
    if (name == "mul") return lanewise<T, T>(o, [](T a, T b) { return u64(a) * u64(b); });
    if (name == "mad")
        return lanewise<T, T, u64>(o, [](T a, T b, u64 c) { return u64(a) * u64(b) + c; });
    if (name == "div")
        return lanewise<T, T>(o, [](T a, T b) { return b ? T(Wide<T>(a) / b) : T(-1); });
    if (name == "rem")
        return lanewise<T, T>(o, [](T a, T b) { return b ? T(Wide<T>(a) % b) : T(-1); });
    if (name == "abs") return lanewise<T>(o, [](T a) { return a < 0 ? -u64(a) : u64(a); });
    if (name == "min") return lanewise<T, T>(o, [](T a, T b) { return std::min(a, b); });
    if (name == "max") return lanewise<T, T>(o, [](T a, T b) { return std::max(a, b); });
    if (name == "sad")
        return lanewise<T, T, u64>(
            o, [](T a, T b, u64 c) { return c + (a < b ? u64(b) - u64(a) : u64(a) - u64(b)); });
    if (name == "cnot") return lanewise<T>(o, [](T a) { return a == 0; });
    if (name == "shl")
        return lanewise<u64, u32>(o, [](u64 a, u32 n) { return n < bits ? a << n : 0; });
    if (name == "shr")
        return lanewise<T, u32>(o, [](T a, u32 n) {
            return T(n < bits ? a >> n : a < 0 ? -1 : 0);
        });
    if (name == "popc") return lanewise<U>(o, [](U a) { return std::popcount(a); });
    if (name == "clz") return lanewise<U>(o, [](U a) { return std::countl_zero(a); });
    if (name == "brev")
        return lanewise<U>(o, [](U a) {
            U reversed = 0;
            for (u32 i = 0; i < bits; ++i) reversed |= U(a >> i & 1) << (bits - 1 - i);
            return reversed;
        });
    if (name == "bfind")
        return lanewise<T>(o, [amount = op.has("shiftamt")](T a) {
            const U magnitude = a < 0 ? ~a : a;
            return magnitude == 0 ? -1
                   : amount       ? std::countl_zero(magnitude)
                                  : int(bits) - 1 - std::countl_zero(magnitude);
        });
    if (name == "bfe")
        return lanewise<T, u8, u8>(o, [](T a, u32 at, u32 length) {
            if (length == 0) return T(0);
            if (at >= bits) return T(a < 0 ? -1 : 0);
            length = std::min(length, bits - at);
            return T(T(U(a) << (bits - at - length)) >> (bits - length));
        });
    if (name == "bfi")
        return lanewise<u64, u64, u8, u8>(o, [](u64 a, u64 b, u32 at, u32 length) {
            if (at >= bits) return b;
            const u64 field = (length >= 64 ? ~0ULL : (1ULL << length) - 1) << at;
            return (b & ~field) | (a << at & field);
        });
    return {};
}

Action bitwise(const Opcode& op, const Operands& o) {
    const Token name = op.base();
    const bool clamp = op.has("clamp");
    if (name == "and") return lanewise<u64, u64>(o, [](u64 a, u64 b) { return a & b; });
    if (name == "or") return lanewise<u64, u64>(o, [](u64 a, u64 b) { return a | b; });
    if (name == "xor") return lanewise<u64, u64>(o, [](u64 a, u64 b) { return a ^ b; });
    if (name == "not") return lanewise<u64>(o, [](u64 a) { return ~a; });
    if (name == "selp")
        return lanewise<u64, u64, u64>(o, [](u64 a, u64 b, u64 c) { return c & 1 ? a : b; });
    if (name == "shf")
        return lanewise<u32, u32, u32>(o, [=, left = op.has("l")](u64 low, u64 high, u32 n) {
            n = clamp ? std::min(n, 32U) : n & 31;
            return left ? (high << 32 | low) << n >> 32 : (high << 32 | low) >> n;
        });
    if (name == "bmsk")
        return lanewise<u32, u32>(o, [=](u32 at, u32 length) {
            return ((1ULL << (clamp ? std::min(length, 32U) : length & 31)) - 1)
                   << (clamp ? std::min(at, 32U) : at & 31);
        });
    if (name == "prmt" && op.parts.size() == 2)
        return lanewise<u32, u32, u32>(o, [](u64 low, u64 high, u32 select) {
            u32 result = 0;
            for (int i = 0; i < 4; ++i, select >>= 4) {
                const u8 byte = u8((high << 32 | low) >> 8 * (select & 7));
                result |= u32(select & 8 ? u8(s8(byte) >> 7) : byte) << 8 * i;
            }
            return result;
        });
    if (name == "fns")
        return lanewise<u32, s32, s32>(o, [](u32 mask, int at, int offset) {
            if (offset == 0) return mask >> (at & 31) & 1 ? at : -1;
            for (int wanted = std::abs(offset); at >= 0 && at<32; at += offset> 0 ? 1 : -1)
                if ((mask >> at & 1) && --wanted == 0) return at;
            return -1;
        });
    if (name == "szext")
        return lanewise<u32, u32>(o, [=, sign = op.type() == "s32"](u32 a, u32 n) {
            if (clamp && n >= 32) return a;
            if ((n &= 31) == 0) return 0U;
            return sign ? u32(s32(a << (32 - n)) >> (32 - n)) : a << (32 - n) >> (32 - n);
        });
    if (name == "mul24" && op.has("lo"))
        return lanewise<u32, u32>(o, [sign = op.type() == "s32"](u32 a, u32 b) {
            const auto low = [=](u32 v) { return sign ? u32(s32(v << 8) >> 8) : v & 0xFFFFFF; };
            return low(a) * low(b);
        });
    if (name == "lop3")
        return lanewise<u32, u32, u32, u32>(o, [](u32 a, u32 b, u32 c, u32 table) {
            u32 result = 0;
            for (int i = 0; i < 8; ++i)
                if (table >> i & 1)
                    result |= (i & 4 ? a : ~a) & (i & 2 ? b : ~b) & (i & 1 ? c : ~c);
            return result;
        });
    return {};
}

template <class To, class From>
Action convert(const Opcode& op, const Operands& o) {
    if constexpr (std::is_floating_point_v<From>) {
        const char whole = op.has("rzi")   ? 'z'
                           : op.has("rmi") ? 'm'
                           : op.has("rpi") ? 'p'
                           : op.has("rni") ? 'n'
                                           : 0;
        return lanewise<From>(o, [=](From a) {
            if (whole)
                a = whole == 'z'   ? std::trunc(a)
                    : whole == 'm' ? std::floor(a)
                    : whole == 'p' ? std::ceil(a)
                                   : std::nearbyint(a);
            if constexpr (std::is_integral_v<To>) {
                using Limits = std::numeric_limits<To>;
                if (a != a)
                    return sizeof(From) == 4 && sizeof(To) < 8 ? To(0)
                                                               : To(u64(1) << (8 * sizeof(To) - 1));
                if (a <= From(Limits::min())) return Limits::min();
                if (a >= From(Limits::max())) return Limits::max();
            }
            return To(a);
        });
    } else {
        if (op.has("sat") && std::is_integral_v<To>) return {};
        return lanewise<From>(o, [](From a) { return To(a); });
    }
}

}  // namespace

Action compare(const Opcode& op, const Operands& o) {
    enum { Less = 1, Equal = 2, Greater = 4, Unordered = 8 };
    static const auto& outcomes = *new std::map<Token, u32>{{"lt", Less},
                                                            {"lo", Less},
                                                            {"le", Less | Equal},
                                                            {"ls", Less | Equal},
                                                            {"eq", Equal},
                                                            {"ne", Less | Greater},
                                                            {"gt", Greater},
                                                            {"hi", Greater},
                                                            {"ge", Greater | Equal},
                                                            {"hs", Greater | Equal},
                                                            {"nan", Unordered},
                                                            {"num", Less | Equal | Greater}};
    const Token relation = op.parts[1];
    if (o.size() != 3 || o[0].rows.size() != 1) return {};
    const u32 accepted = outcomes.contains(relation)
                             ? outcomes.at(relation)
                             : outcomes.at(relation.substr(0, 2)) | Unordered;
    const u64 yes = op.base() == "setp" ? 1 : op.type() == "f32" ? raw(1.0F) : ~0ULL;
    return with_number(op.types.back(), [&]<class T>(T) {
        return lanewise<T, T>(o, [=](T a, T b) {
            const u32 outcome = (a < b) * Less | (a == b) * Equal | (a > b) * Greater |
                                (a != a || b != b) * Unordered;
            return outcome & accepted ? yes : 0;
        });
    });
}

Action arithmetic(const Opcode& op, const Operands& o) {
    Action action = bitwise(op, o);
    if (action) return action;
    if (op.base() == "cvt")
        action = with_any(op.type(), [&]<class To>(To) {
            return with_any(op.types.back(),
                            [&]<class From>(From) { return convert<To, From>(op, o); });
        });
    else if (op.type().starts_with('f'))
        action = with_float(op.type(), [&]<class T>(T) { return float_arithmetic<T>(op, o); });
    else
        return with_integer(op.type(), [&]<class T>(T) { return integer_arithmetic<T>(op, o); });
    if (!action) return {};

    if (op.has("sat") && op.type().starts_with('f'))
        action = then(action, with_float(op.type(), [&]<class T>(T) {
                          return lanewise<T>({o[0], o[0]},
                                             [](T a) { return a > 0 ? std::min(a, T(1)) : T(0); });
                      }));
    const int rounding = op.has("rz")   ? FE_TOWARDZERO
                         : op.has("rm") ? FE_DOWNWARD
                         : op.has("rp") ? FE_UPWARD
                                        : FE_TONEAREST;
    if (rounding == FE_TONEAREST) return action;
    return [=](Warp& w, u32 mask) {
        std::fesetround(rounding), action(w, mask), std::fesetround(FE_TONEAREST);
    };
}

}  // namespace cudasim
