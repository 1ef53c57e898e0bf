#pragma once

#include <string>

#include "io/table.hpp"

namespace ejecta::io {

/// What stands over a column: "x", "Density (g/cm3)" or "vx [km/s]".
struct Heading {
    Heading(std::string_view text, const ColumnKinds& expected);

    std::string name;  ///< its kind's, or else folded
    std::string unit;
    const ColumnKind* kind = nullptr;
};

}  // namespace ejecta::io
