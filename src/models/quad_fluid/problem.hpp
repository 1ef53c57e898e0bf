#pragma once

#include <optional>

#include "materials/initial_state.hpp"
#include "modelling/support/boundary_conditions.hpp"
#include "modelling/support/vector_keys.hpp"
#include "quad_fluid/kernels.hpp"

namespace ejecta::quad_fluid {

struct Region {
    std::string where;  ///< its key, for messages
    std::function<bool(const Vec3&)> holds;
    int material;
    InitialState matter;
    VectorField velocity;
    std::optional<double> total_energy;
};

struct Problem {
    std::string source;
    Grid grid{};
    Vec3 lower{};
    VectorField distortion;
    BoundaryConditions boundaries;
    std::vector<NamedMaterial> materials;
    std::vector<Region> regions;
    Dissipation dissipation{};
    double courant = 0;
    double fixed_dt = 0;

    /// Of a place in the even grid, counted in cells.
    [[nodiscard]] Vec3 place(double i, double j) const {
        return lower + Vec3{i * grid.spacing[0], j * grid.spacing[1], 0};
    }
    [[nodiscard]] Vec3 node_position(Index node, const Vec2& displacement) const;
    [[nodiscard]] Vec3 cell_centre(Index cell, const Vec2* displacements) const;
};

/// The fluid as the host holds it.
struct Cells {
    std::vector<Vec2> displacement;
    std::vector<Vec2> v;
    std::vector<double> mass;
    std::vector<double> energy;
    std::vector<std::uint8_t> material;
};

[[nodiscard]] std::vector<config::Key> keys();
[[nodiscard]] Problem read_problem(const config::Node& root);
/// Throws InputError.
[[nodiscard]] Cells first_cells(const Problem& problem);
[[nodiscard]] Snapshot snapshot_of(const Problem& problem, const Cells& cells, const Progress& now,
                                   bool with_particles);

}  // namespace ejecta::quad_fluid
