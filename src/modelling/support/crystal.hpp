// A crystal in a box of whole rectangular cells, and the motion that it starts with.
#pragma once

#include "modelling/support/vector_keys.hpp"

namespace ejecta {

struct Crystal {
    std::string kind;
    int dimension = 2;
    Vec<Index, 3> cells{1, 1, 1};
    double spacing = 1;
    std::vector<Vec3> basis;  ///< in shares of the cell
    Vec3 ideal_size{};        ///< of a cell whose nearest neighbours are all `spacing` apart
    Vec3 rest_size{};         ///< with the base angle
    Vec3 size{};              ///< with the strain too

    [[nodiscard]] Index sites() const { return static_cast<Index>(basis.size()); }
    [[nodiscard]] Index count() const { return cells[0] * cells[1] * cells[2] * sites(); }
    [[nodiscard]] Vec3 extent() const {
        return {cells[0] * size[0], cells[1] * size[1], cells[2] * size[2]};
    }
    /// Sites count fastest, and then x.
    [[nodiscard]] Vec3 position(Index point) const;
};

[[nodiscard]] config::Key crystal_key(std::vector<std::string> kinds, const char* fallback,
                                      const std::vector<config::Key>& own);
[[nodiscard]] Crystal read_crystal(const config::Node& node);

struct Disturbance {
    int dimension = 2;
    VectorField displacement;
    VectorField velocity;
    double jitter = 0;
    double thermal_speed = 0;
    std::uint32_t seed = 0;

    [[nodiscard]] Vec3 displacement_of(Index point, const Vec3& at) const;
    /// For so many points: random, with no drift and exactly the temperature.
    [[nodiscard]] std::vector<Vec3> thermal_velocities(Index points) const;
};

/// `initial`, `seed` and `mass`.
[[nodiscard]] std::vector<config::Key> disturbance_keys(int most_axes);
[[nodiscard]] Disturbance read_disturbance(const config::Node& root, int dimension);

}  // namespace ejecta
