#pragma once

#include "modelling/support/boundary_conditions.hpp"
#include "modelling/support/crystal.hpp"
#include "network/kernels.hpp"

namespace ejecta::network {

struct Problem {
    std::string source;
    Crystal crystal;
    double shear;
    force::Bond<double> bond;
    double mass;
    BoundaryConditions boundaries;
    Disturbance disturbance;
    std::vector<Link> links{};
    double dt = 0;

    [[nodiscard]] Vec3 rest_position(Index node) const;
    [[nodiscard]] bool is_damped() const { return links[0].damping > 0; }
    /// With these arrays for its links and displacements.
    [[nodiscard]] Net net(const Link* placed_links, Vec2* u) const;
};

struct Start {
    std::vector<Vec2> u;
    std::vector<Vec2> v;
};

[[nodiscard]] std::vector<config::Key> keys();
[[nodiscard]] Problem read_problem(const config::Node& root);
/// Throws InputError.
[[nodiscard]] Start start_of(const Problem& problem);

}  // namespace ejecta::network
