#pragma once

#include <variant>

#include "exec/portable.hpp"

namespace ejecta {

/// As std::visit, which may throw and so cannot run on a GPU.
template <std::size_t Kind = 0, class Variant, class Use>
EJECTA_HD auto visit_held(const Variant& variant, Use use) {
    if constexpr (Kind + 1 < std::variant_size_v<Variant>) {
        if (variant.index() != Kind) return visit_held<Kind + 1>(variant, use);
    }
    return use(*std::get_if<Kind>(&variant));
}

}  // namespace ejecta
