// What the decoders share: an opcode's parts, its types, and actions on every lane.
#pragma once

#include <algorithm>

#include "machine.hpp"

namespace cudasim {

using Token = std::string_view;
using Operands = std::vector<Operand>;
using u128 = __uint128_t;

template <class T>
T as(u64 raw) {
    if constexpr (std::is_same_v<T, float>)
        return std::bit_cast<float>(u32(raw));
    else if constexpr (std::is_same_v<T, double>)
        return std::bit_cast<double>(raw);
    else if constexpr (std::is_same_v<T, bool>)
        return raw & 1;
    else
        return T(raw);
}

template <class T>
u64 raw(T value) {
    if constexpr (std::is_same_v<T, float>)
        return std::bit_cast<u32>(value);
    else if constexpr (std::is_same_v<T, double>)
        return std::bit_cast<u64>(value);
    else
        return u64(value);
}

template <class T>
using Wide =
    std::conditional_t<sizeof(T) == 8, std::conditional_t<std::is_signed_v<T>, __int128_t, u128>,
                       std::conditional_t<std::is_signed_v<T>, s64, u64>>;

struct Opcode {
    std::vector<Token> parts, types;
    explicit Opcode(Token text) {
        for (size_t at = 0; at <= text.size();) {
            const Token part = text.substr(at, text.find('.', at) - at);
            at += part.size() + 1;
            parts.push_back(part.substr(0, part.find("::")));
            if (part == "pred" ||
                (part.size() > 1 && std::strchr("bsuf", part[0]) && std::isdigit(u8(part[1]))))
                types.push_back(part);
        }
    }
    Token base() const { return parts[0]; }
    Token type() const { return types.empty() ? Token() : types[0]; }
    bool has(Token part) const {
        return std::find(parts.begin() + 1, parts.end(), part) != parts.end();
    }
    u32 bytes() const { return std::atoi(std::string(type().substr(1)).c_str()) / 8; }
    Space space() const {
        return has("shared")   ? Space::Shared
               : has("local")  ? Space::Local
               : has("global") ? Space::Global
                               : Space::Generic;
    }
};

// Calls `f` with a zero of the C++ type behind a PTX type name.
template <class F>
Action with_integer(Token type, F f) {
    if (type == "s32") return f(s32{});
    if (type == "u32" || type == "b32") return f(u32{});
    if (type == "s64") return f(s64{});
    if (type == "u64" || type == "b64") return f(u64{});
    if (type == "s16") return f(s16{});
    if (type == "u16" || type == "b16") return f(u16{});
    return {};
}
template <class F>
Action with_float(Token type, F f) {
    return type == "f32" ? f(float{}) : type == "f64" ? f(double{}) : Action{};
}
template <class F>
Action with_number(Token type, F f) {
    return type.starts_with('f') ? with_float(type, f) : with_integer(type, f);
}
template <class F>
Action with_any(Token type, F f) {
    return type == "s8" ? f(s8{}) : type == "u8" || type == "b8" ? f(u8{}) : with_number(type, f);
}

// operand 0 = f(operand 1, operand 2, ...) in each lane, the sources read as the types A.
template <class... A, class F>
Action lanewise(const Operands& o, F f) {
    return [&]<size_t... I>(std::index_sequence<I...>)->Action {
        return [f, to = o.at(0).rows[0],
                from = std::array<u32, sizeof...(A)>{o.at(I + 1).rows[0]...}](Warp& w, u32 mask) {
            u64* out = w.rows[to].lane;
            const u64* in[] = {w.rows[from[I]].lane...};
            if (mask == ~0U) {
#ifndef __clang__
#pragma GCC ivdep
#endif
                for (int i = 0; i < kLanes; ++i) out[i] = raw(f(as<A>(in[I][i])...));
            } else {
                each_lane(mask, [&](int i) { out[i] = raw(f(as<A>(in[I][i])...)); });
            }
        };
    }
    (std::index_sequence_for<A...>{});
}

inline Action then(const Action& first, const Action& second) {
    return [=](Warp& w, u32 mask) { first(w, mask), second(w, mask); };
}

// Both give an empty action for an opcode that they do not know.
Action compare(const Opcode& op, const Operands& o);
Action arithmetic(const Opcode& op, const Operands& o);

}  // namespace cudasim
