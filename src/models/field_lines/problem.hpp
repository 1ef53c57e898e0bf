#pragma once

#include "config/schema.hpp"
#include "field_lines/kernels.hpp"

namespace ejecta::field_lines {

/// Starts spread evenly from one point to another.
struct Seeds {
    std::string where;  ///< the key, for messages
    Vec3 from;
    Vec3 to;
    Index count;
};

struct Problem {
    std::vector<Wire> wires;
    std::vector<Vec3> corners;
    std::vector<Seeds> seeds;
    Index lines = 0;
    Rules rules{};
    double dt = 0;

    /// Throws InputError for one on a wire, or where there is no field.
    [[nodiscard]] std::vector<Vec3> starts() const;
};

[[nodiscard]] std::vector<config::Key> keys();
[[nodiscard]] Problem read_problem(const config::Node& root);

}  // namespace ejecta::field_lines
