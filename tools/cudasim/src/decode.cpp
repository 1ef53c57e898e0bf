// The meaning of each PTX instruction, as an action on the 32 lanes of a warp.
#include <cmath>
#include <cstdio>
#include <limits>

#include "opcode.hpp"

namespace cudasim {
namespace {

Action move(const Opcode& op, const Operands& o) {
    const std::vector<u32> to = o.at(0).rows, from = o.at(1).rows;
    if (op.type() == "b128") return {};
    if (to.size() == 1 && from.size() == 1) return lanewise<u64>(o, [](u64 a) { return a; });
    const u32 width = 8 * op.bytes() / u32(std::max(to.size(), from.size()));
    return [=](Warp& w, u32 mask) {
        each_lane(mask, [&](int i) {
            u64 packed = from.size() == 1 ? w.rows[from[0]][i] : 0;
            if (from.size() > 1)
                for (size_t k = 0; k < from.size(); ++k)
                    packed |= (w.rows[from[k]][i] & ((1ULL << width) - 1)) << k * width;
            for (size_t k = 0; k < to.size(); ++k) w.rows[to[k]][i] = packed >> k * width;
        });
    };
}

Action address_space(const Opcode& op, const Operands& o) {
    const u64 window = op.has("shared") ? kSharedWindow : op.has("local") ? kLocalWindow : 0;
    if (op.base() == "isspacep")
        return lanewise<u64>(o, [=](u64 a) { return a >> 56 == window >> 56; });
    if (!window) return lanewise<u64>(o, [](u64 a) { return a; });
    return lanewise<u32>(o, [base = op.has("to") ? 0 : window](u32 a) { return base + a; });
}

template <class T>
Action load_or_store(const Opcode& op, const Operands& o) {
    const bool store = op.base() == "st";
    const Operand& address = o.at(store ? 0 : 1);
    const std::vector<u32> values = o.at(store ? 1 : 0).rows;
    const bool synchronising =
        op.has("volatile") || op.has("relaxed") || op.has("release") || op.has("acquire");
    const Use use = store ? Use::Write : Use::Read;
    const u32 stored = store && values.size() == 1 && !synchronising ? values[0] : 0;
    const bool uniform = op.has("param") && !store;
    return [=, space = op.space()](Warp& w, u32 mask) {
        Pointers at;
        const Row& base = w.rows[address.rows[0]];
        const int first = std::countr_zero(mask);
        // Kernel parameters are the same in every lane: look them up once.
        const bool once = uniform && base.lane[first] >> 56 == kParamWindow >> 56 &&
                          std::count(base.lane, base.lane + kLanes, base.lane[first]) == kLanes;
        resolve(w, once ? 1U << first : mask, space, address.rows[0], address.offset,
                u32(sizeof(T) * values.size()), use, at, stored);
        if (once) at.fill(at[first]);
        for (size_t k = 0; k < values.size(); ++k) {
            Row& row = w.rows[values[k]];
            each_lane(mask, [&](int i) {
                T value = as<T>(row[i]);
                if (store)
                    std::memcpy(at[i] + k * sizeof(T), &value, sizeof(T));
                else
                    std::memcpy(&value, at[i] + k * sizeof(T), sizeof(T)), row[i] = raw(value);
            });
        }
    };
}

// The operation of an atomic or a warp reduction: (old, operand, second operand) -> new.
template <class T>
T (*combiner(const Opcode& op))
(T, T, T) {
    if (op.has("min")) return [](T a, T b, T) { return std::min(a, b); };
    if (op.has("max")) return [](T a, T b, T) { return std::max(a, b); };
    if (op.has("exch")) return [](T, T b, T) { return b; };
    if (op.has("cas")) return [](T a, T b, T c) { return a == b ? c : a; };
    if constexpr (std::is_integral_v<T>) {
        if (op.has("and")) return [](T a, T b, T) { return T(a & b); };
        if (op.has("or")) return [](T a, T b, T) { return T(a | b); };
        if (op.has("xor")) return [](T a, T b, T) { return T(a ^ b); };
        if (op.has("inc")) return [](T a, T b, T) { return T(a >= b ? 0 : a + 1); };
        if (op.has("dec")) return [](T a, T b, T) { return T(a == 0 || a > b ? b : a - 1); };
    }
    return [](T a, T b, T) { return T(a + b); };
}

template <class T>
Action atomic(const Opcode& op, const Operands& o) {
    const size_t first = op.base() == "atom";
    return
        [combine = combiner<T>(op), space = op.space(), to = first ? o[0].rows[0] : u32(kSink),
         address = o[first], b = o.at(first + 1).rows[0], c = o.back().rows[0]](Warp& w, u32 mask) {
            Pointers at;
            resolve(w, mask, space, address.rows[0], address.offset, sizeof(T), Use::Atomic, at);
            Counters& counters = running_counters();
            (std::is_integral_v<T> ? counters.integer_atomics : counters.float_atomics) +=
                std::popcount(mask);
            each_lane(mask, [&](int i) {
                T old;
                std::memcpy(&old, at[i], sizeof(T));
                const T updated = combine(old, as<T>(w.rows[b][i]), as<T>(w.rows[c][i]));
                std::memcpy(at[i], &updated, sizeof(T));
                w.rows[to][i] = raw(old);
            });
        };
}

Action async_copy(const Operands& o) {
    return [o](Warp& w, u32 mask) {
        Pointers to, from;
        const u32 size = u32(w.rows[o[2].rows[0]][0]);
        Row& copied = w.rows[o.back().rows[0]];
        u32 reading = 0;
        each_lane(mask, [&](int i) { reading |= u32(u32(copied[i]) != 0) << i; });
        resolve(w, reading, Space::Global, o[1].rows[0], o[1].offset, size, Use::Read, from);
        resolve(w, mask, Space::Shared, o[0].rows[0], o[0].offset, size, Use::Write, to);
        each_lane(mask, [&](int i) { std::memset(to[i], 0, size); });
        each_lane(reading, [&](int i) { std::memcpy(to[i], from[i], u32(copied[i])); });
    };
}

Action shuffle(const Opcode& op, const Operands& o) {
    const char mode = op.has("up") ? 'u' : op.has("down") ? 'd' : op.has("bfly") ? 'b' : 'i';
    return [=, to = o[0].rows[0], valid_to = o[0].rows.size() > 1 ? o[0].rows[1] : u32(kSink),
            a = o[1].rows[0], b = o[2].rows[0], c = o[3].rows[0]](Warp& w, u32 mask) {
        Row source = w.rows[a];
        each_lane(mask, [&](int lane) {
            const int step = w.rows[b][lane] & 31, segment = w.rows[c][lane] >> 8 & 31;
            const int limit = (lane & segment) | (w.rows[c][lane] & 31 & ~segment);
            const int from = mode == 'u'   ? lane - step
                             : mode == 'd' ? lane + step
                             : mode == 'b' ? lane ^ step
                                           : (lane & segment) | (step & ~segment);
            const bool valid = mode == 'u' ? from >= limit : from <= limit;
            // A lane that does not take part yields an undefined value: poison it.
            w.rows[to][lane] = !valid ? source[lane] : mask >> from & 1 ? source[from] : ~0ULL;
            w.rows[valid_to][lane] = valid;
        });
    };
}

// vote, match and redux: each lane folds the source values of the lanes in its member mask.
template <class F>
Action across_members(const Operands& o, F fold) {
    return
        [=, to = o[0].rows[0], from = o[1].rows[0], members = o.back().rows[0]](Warp& w, u32 mask) {
            Row source = w.rows[from];
            each_lane(mask, [&](int lane) {
                w.rows[to][lane] = fold(source, lane, u32(w.rows[members][lane]) & mask);
            });
        };
}

Action warp_collective(const Opcode& op, const Operands& o) {
    if (op.base() == "shfl") return shuffle(op, o);
    if (op.base() == "vote") {
        const char mode = op.has("ballot") ? 'b' : op.has("all") ? 'a' : op.has("any") ? 'y' : 'u';
        return across_members(o,
                              [=, flip = o[1].negated ? ~0U : 0U](Row& source, int, u32 members) {
                                  u32 ballot = 0;
                                  for (int i = 0; i < kLanes; ++i)
                                      ballot |= u32(source[i] & 1) << i;
                                  ballot = (ballot ^ flip) & members;
                                  return mode == 'b'   ? ballot
                                         : mode == 'a' ? ballot == members
                                         : mode == 'y' ? ballot != 0
                                                       : ballot == 0 || ballot == members;
                              });
    }
    if (op.base() == "match") {
        Action match =
            across_members(o, [all = op.has("all"), significant = ~0ULL >> (64 - 8 * op.bytes())](
                                  Row& source, int lane, u32 members) {
                u32 same = 0;
                each_lane(members, [&](int i) {
                    same |= u32(((source[i] ^ source[lane]) & significant) == 0) << i;
                });
                return all && same != members ? 0 : same;
            });
        if (o[0].rows.size() == 1) return match;
        return then(match, lanewise<u32>({{{o[0].rows[1]}}, {{o[0].rows[0]}}},
                                         [](u32 same) { return same != 0; }));
    }
    return with_integer(op.type(), [&]<class T>(T) {
        return across_members(o, [combine = combiner<T>(op)](Row& source, int lane, u32 members) {
            T total = T(source[lane]);
            each_lane(members & ~(1U << lane),
                      [&](int i) { total = combine(total, T(source[i]), 0); });
            return raw(total);
        });
    });
}

bool barrier(const Opcode& op, const Operands& o, Instruction& into) {
    if (op.has("warp")) {
        into.kind = Instruction::WarpBarrier;
        into.operand = o[0].rows[0];
        return true;
    }
    into.kind = Instruction::Barrier;
    if (!op.has("red")) return op.has("sync") && o.size() == 1;
    into.reduction = op.has("popc")  ? Instruction::Popc
                     : op.has("and") ? Instruction::And
                                     : Instruction::Or;
    into.result = o[0].rows[0];
    into.operand = o.back().rows[0];
    return o.size() == 3 && !o.back().negated;
}

void device_printf(Warp& w, int lane, const std::string& format, u64 values) {
    for (size_t at = 0; at < format.size(); ++at) {
        const size_t end =
            format[at] == '%' ? format.find_first_of("%cdiouxXpeEfgGaAs", at + 1) : at;
        if (end == std::string::npos) return;
        const std::string spec = format.substr(at, end - at + 1);
        at = end;
        if (spec.size() == 1 || spec == "%%") {
            std::putchar(spec[0]);
            continue;
        }
        const bool real = std::strchr("eEfgGaA", spec.back());
        const u32 size = real || spec.find_first_of("lzps") != std::string::npos ? 8 : 4;
        values = align_up(values, size) + size;
        const u64 value = read_value(w, lane, values - size, size);
        if (real)
            std::printf(spec.c_str(), as<double>(value));
        else if (spec.back() == 's')
            std::printf(spec.c_str(), read_string(w, lane, value).c_str());
        else
            std::printf(spec.c_str(), value);
    }
}

}  // namespace

bool decode(Token text, const Operands& o, Instruction& into, Kernel& kernel) {
    const Opcode op(text);
    const Token name = op.base();
    const Action nothing = [](Warp&, u32) {};
    const auto is = [&](auto... names) { return ((name == names) || ...); };

    if (is("membar", "fence") ||
        (is("ld") && (op.has("volatile") || op.has("relaxed") || op.has("acquire"))))
        kernel.own_protocol = true;
    if (is("bar", "barrier")) return barrier(op, o, into);
    if (is("exit")) return into.kind = Instruction::Exit, true;

    if (is("shfl", "vote", "match", "redux")) {
        into.kind = Instruction::Collective;
        into.operand = o.back().rows[0];
        into.run = warp_collective(op, o);
    } else if (is("activemask")) {
        into.run = [to = o[0].rows[0]](Warp& w, u32 mask) {
            each_lane(mask, [&](int i) { w.rows[to][i] = mask; });
        };
    } else if (is("membar", "fence", "nanosleep", "prefetch", "prefetchu")) {
        into.run = nothing;
    } else if (is("trap", "brkpt")) {
        into.run = [](Warp&, u32) { fault("the kernel trapped"); };
    } else if (is("cp")) {
        if (!op.has("bulk") && !op.has("mbarrier"))
            into.run = o.size() >= 3 ? async_copy(o) : nothing;
    } else if (is("ld", "ldu", "st")) {
        into.run = with_any(op.type(), [&]<class T>(T) { return load_or_store<T>(op, o); });
    } else if (is("atom", "red")) {
        into.run = with_number(op.type(), [&]<class T>(T) { return atomic<T>(op, o); });
    } else if (is("mov")) {
        into.run = move(op, o);
    } else if (is("cvta", "isspacep")) {
        into.run = address_space(op, o);
    } else {
        into.run = is("setp", "set") ? compare(op, o) : arithmetic(op, o);
        into.fp64 = op.has("f64") && !is("selp", "neg", "abs", "copysign");
    }
    return bool(into.run);
}

Action builtin_function(Token name, std::vector<u64> params) {
    if (name == "vprintf")
        return [=](Warp& w, u32 mask) {
            each_lane(mask, [&](int i) {
                device_printf(w, i, read_string(w, i, read_value(w, i, params[0], 8)),
                              read_value(w, i, params[1], 8));
            });
        };
    if (name == "__assertfail")
        return [=](Warp& w, u32 mask) {
            const int i = std::countr_zero(mask);
            fault("assertion failed: " + read_string(w, i, read_value(w, i, params[0], 8)) + " (" +
                  read_string(w, i, read_value(w, i, params[1], 8)) + ":" +
                  std::to_string(read_value(w, i, params[2], 4)) + ")");
        };
    return {};
}

}  // namespace cudasim
