#pragma once

#include <optional>

#include "dashpot/stage.hpp"
#include "materials/layers.hpp"

namespace ejecta::dashpot {

struct Zone {
    Layer layer;
    int material;
    Index cells;
    double width_ratio;  ///< of its last cell to its first
    std::optional<double> total_energy;
};

struct Problem {
    std::string source;
    Geometry geometry{};
    std::vector<NamedMaterial> materials;
    std::vector<Zone> zones;
    Index cells = 0;
    Vec<End, 2> ends{};
    std::vector<expression::Instruction> code;
    force::ArtificialViscosity viscosity{};
    StepRule rule{};
    Index mesh_cells = 0;

    [[nodiscard]] const char* axis() const { return geometry.dimension == 1 ? "x" : "r"; }
    /// Of the whole circle or sphere.
    [[nodiscard]] double angle() const;
};

/// The flow as the host holds it. There is one node more than there are cells.
struct Cells {
    std::vector<double> x;
    std::vector<double> u;
    std::vector<double> mass;
    std::vector<double> energy;
    std::vector<double> viscous_pressure;
    std::vector<std::uint8_t> material;
};

[[nodiscard]] std::vector<config::Key> keys();
[[nodiscard]] Problem read_problem(const config::Node& root);
/// Throws InputError.
[[nodiscard]] Cells first_cells(const Problem& problem);

}  // namespace ejecta::dashpot
