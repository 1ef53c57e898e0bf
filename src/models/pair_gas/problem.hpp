#pragma once

#include <optional>

#include "modelling/support/boundary_conditions.hpp"
#include "modelling/support/crystal.hpp"
#include "pair_gas/law.hpp"

namespace ejecta::pair_gas {

using Bounds = Vec<Vec2, 3>;  ///< low and high, for each axis

struct Problem {
    std::string source;
    int dimension = 2;
    std::optional<Crystal> crystal;
    Vec3 origin{};
    std::optional<Formula> where;
    std::vector<Vec3> listed;
    Disturbance disturbance;
    double mass = 1;
    Bounds bounds{};
    BoundaryConditions boundaries;
    Law law{};
    double skin = 0;    ///< of the neighbour lists; zero for none
    Index nearest = 0;  ///< zero if there is a cutoff
    bool historical = false;
    double damping = 0;
    double conduction = 0;
    Vec3 gravity{};
    double dt = 0;

    [[nodiscard]] double most_points() const {
        return (crystal ? crystal->count() : 0) + static_cast<double>(listed.size());
    }
    [[nodiscard]] bool has(plane::BoundaryKind kind) const;
    [[nodiscard]] Vec3 wrapped(Vec3 x) const;
};

struct Start {
    std::vector<Vec3> x;
    std::vector<Vec3> v;
};

[[nodiscard]] std::vector<config::Key> keys();
[[nodiscard]] Problem read_problem(const config::Node& root);
/// Throws InputError.
[[nodiscard]] Start start_of(const Problem& problem);

}  // namespace ejecta::pair_gas
