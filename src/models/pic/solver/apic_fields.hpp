#pragma once

#include <bit>

#include "models/pic/setup/domain.hpp"
#include "pic/apic/state.hpp"

namespace ejecta::pic::apic {

/// All zeros, and living as long as the domain.
template <class Real, int D>
Grid<Real, D> grid_in(Domain<Real, D>& domain) {
    Vec<Real*, kGridFields<D>> fields;
    for (Real*& field : fields) field = domain.field();
    return std::bit_cast<Grid<Real, D>>(fields);
}

}  // namespace ejecta::pic::apic
