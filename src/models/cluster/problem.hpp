#pragma once

#include "cluster/kernels.hpp"
#include "config/schema.hpp"
#include "force/splitting.hpp"

namespace ejecta::cluster {

struct Body {
    double mass;
    Vec3 x;
    Vec3 v;
};

struct Ball {
    Vec3 centre;
    double radius;
};

struct Problem {
    int dimension = 2;
    Index count = 0;
    Index members = 1;
    std::vector<Body> listed;  ///< empty if they are drawn at random
    double total_mass = 0;
    double radius = 0;
    double dispersion = 0;
    double spin = 0;
    Vec3 drift{};
    std::uint32_t seed = 0;
    double softening = 0;
    force::Integrator integrator = force::Integrator::kVerlet;
    double dt = 0;
    std::vector<Ball> subsystems;

    [[nodiscard]] Index all() const { return count * members; }
    [[nodiscard]] Body body(Index member, Index number) const;
};

[[nodiscard]] std::vector<config::Key> keys();
[[nodiscard]] Problem read_problem(const config::Node& root);

}  // namespace ejecta::cluster
