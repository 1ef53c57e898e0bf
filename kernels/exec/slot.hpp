#pragma once

#include "exec/portable.hpp"

namespace ejecta::exec {

/// One place in each of a tile's arrays. Shift an array's pointer to reach a neighbour.
struct Slot {
    Distance index;

    template <class Real>
    [[nodiscard]] EJECTA_HD Real load(const Real* array) const {
        return array[index];
    }

    template <class Real>
    EJECTA_HD void store(Real* array, Real value) const {
        array[index] = value;
    }
};

/// What suits a device's teams.
struct TileLimits {
    std::size_t bytes;  ///< of fast memory
    Index enough;       ///< the tiles that keep the device busy
    Index alignment;    ///< in bytes: rows of a multiple of this are quickest
};

}  // namespace ejecta::exec
