#pragma once

#include "materials/layers.hpp"
#include "quanta/kernels.hpp"

namespace ejecta::quanta {

inline constexpr Vec<const char*, kMostKinds> kKindNames{"mass", "momentum", "energy"};

/// A stretch of the initial state, thin enough to count as uniform.
struct Slice {
    double width;
    Flow flow;
};

/// A wall is solved as a mirror, so the rules' line may be twice the one that is shown.
struct Problem {
    std::string source;
    NamedMaterial material;
    std::vector<Layer> layers;
    Vec<bool, 2> walls{};
    Rules rules{};
    Vec<FarField, 2> far{};
    Vec<double, 2> far_energy_flux{};
    double margin = 0;  ///< the lattices reach this far beyond an open end
    bool third_order = true;
    double dt = 0;
    Index mesh_cells = 0;
    double particles = 0;       ///< nearly
    double most_particles = 0;  ///< if the densest state filled the line

    [[nodiscard]] double lower() const { return layers.front().lower(); }
    [[nodiscard]] double upper() const { return layers.back().upper(); }
    [[nodiscard]] bool mirrored() const { return walls[0] || walls[1]; }
    /// Of a place on the whole line, or of its image.
    [[nodiscard]] double shown_place(double x) const;
    /// The whole line, with up to `most` slices for a layer.
    [[nodiscard]] std::vector<Slice> slices(double most) const;
};

struct Particles {
    std::vector<double> positions;
    Starts starts{};
    PerKind weight{};  ///< a periodic line's are adjusted, to fit it a whole number of times
};

[[nodiscard]] std::vector<config::Key> keys();
[[nodiscard]] Problem read_problem(const config::Node& root);
/// At the middles of equal shares of each shifted density. Throws InputError.
[[nodiscard]] Particles first_particles(const Problem& problem);

}  // namespace ejecta::quanta
