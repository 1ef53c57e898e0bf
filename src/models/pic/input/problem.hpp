// A checked PIC configuration as plain data, in SI units. nvcc sees this, and no JSON.
#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "materials/named_material.hpp"
#include "models/pic/input/contacts.hpp"
#include "models/pic/input/grid_axis.hpp"
#include "models/pic/input/measure_settings.hpp"
#include "pic/grid/detonation.hpp"
#include "pic/grid/time_step.hpp"
#include "pic/seeding/region.hpp"

namespace ejecta::pic {

enum class Scheme { kApic, kClassic, kRm2628 };

struct ListedParticle {
    Point position{};
    Point velocity{};
    int material = 0;
    double mass = 0;
    double density = 0;
    double energy = 0;
};

/// Particles from tables. Only their outline is kept here, since all may not fit on one rank.
struct Listed {
    using Visit = std::function<void(const ListedParticle&)>;
    using Source = std::function<void(const Visit&)>;

    std::vector<Source> sources;
    std::size_t count = 0;
    std::vector<double> by_row;  ///< of the last axis, ghost rows included
    std::vector<bool> has_material;
    std::vector<ListedParticle> sample;  ///< every `sample_stride`-th
    std::size_t sample_stride = 1;
    double largest_density = 0;
    double largest_speed_squared = 0;  ///< of flow and sound together
};

struct Probe {
    std::string name;
    Point position{};
    bool follows = false;
};

struct Piston {
    Formula speed;  ///< into the grid, as a function of time
    double position = 0;
    double fastest = 0;
};

struct Obstacle {
    std::string name;
    double friction = 0;
};

/// The greatest that the sides with a state of their own let in.
struct InflowBounds {
    double density = 0;
    double signal_speed = 0;
};

struct Rm2628Options {
    bool weigh_by_mass = false;
    bool assume_subsonic = false;
    StepController controller{};
};

struct Problem {
    Scheme scheme = Scheme::kApic;
    bool mixed_precision = false;
    /// The power of the first coordinate in a volume: 1 for rings and cylinders, 2 for spheres.
    int curvature = 0;
    std::vector<GridAxis> axes;
    bool minds_long_cells = false;
    Point gravity{};

    std::vector<NamedMaterial> materials;
    Contacts contacts;
    std::vector<Region> regions;
    std::vector<Obstacle> obstacles;
    std::vector<Detonation> detonations;
    double end_of_burning = 0;  ///< of explosive that starts at rest. Nothing sleeps until then
    InflowBounds inflow_bounds;
    Listed listed;
    bool has_empty_file = false;
    bool is_supplied = false;       ///< with particles by a program, which a restart lacks
    bool awaits_particles = false;  ///< until it has been
    std::vector<expression::Instruction> code;
    std::optional<Piston> piston;
    std::vector<Probe> probes;
    MeasureSettings measures;
    std::set<std::string> requested_fields;  ///< of particles; some are stored only on request

    std::vector<std::string> warnings;  ///< that reading it has given

    Index per_cell = 1;
    bool splitting = false;
    double most_growth = 1;
    double sleep_threshold = 0;  ///< as a share of the fastest flow
    std::int64_t grid_changes_left = 0;
    double disturbance = 0;  ///< the share of the fastest flow that counts as reaching a far side
    Rm2628Options rm2628;

    double courant = 0;
    double fixed_step = 0;        ///< zero if there is none
    double least_step = 0;        ///< likewise
    double negligible_share = 0;  ///< of the kinetic energy: see pic/grid/specks.hpp
    double linear_viscosity = 0;
    double quadratic_viscosity = 0;
    double smoothing_courant = 0;

    /// What the solver computes in. They are powers of two, so converting loses nothing.
    eos::Units units;

    [[nodiscard]] int dimension() const { return static_cast<int>(axes.size()); }
    [[nodiscard]] bool is_axisymmetric() const { return curvature > 0 && dimension() == 2; }
    [[nodiscard]] bool has(BoundaryRole role) const;
    [[nodiscard]] bool has_outflow() const;
    [[nodiscard]] bool has_side_in_stretches() const;
    /// In metres: the middle of a cell's face on a side.
    [[nodiscard]] Point face_on_side(int axis, int end, const Vec<Index, 3>& cell) const;
    [[nodiscard]] const SidePart& side_part(int axis, int end, const Vec<Index, 3>& cell) const;
    template <std::size_t D>
    [[nodiscard]] const SidePart& side_part(int axis, int end,
                                            const std::array<Index, D>& cell) const
        requires(D < 3) {
        return side_part(axis, end, Vec<Index, 3>{cell[0], cell[D - 1], 0});
    }
    [[nodiscard]] bool has_vacuum_beyond() const;
    [[nodiscard]] bool is_graded() const;
    /// Whether the cells differ from one cube by more than round-off, and the scheme must allow for
    /// it.
    [[nodiscard]] bool has_uneven_cells() const;
    [[nodiscard]] std::vector<std::string> axis_names() const;
    [[nodiscard]] std::vector<std::string> material_names() const;
    [[nodiscard]] double least_spacing() const;
    /// The solver's unit of mass: over the full circle or sphere, and per unit length or area of
    /// the straight axes that the grid lacks.
    [[nodiscard]] double mass_unit() const;
};

/// Goes through the source once, for its outline.
void add_listed(Listed::Source source, Problem& problem);

/// A line on each axis: its cells, their least and greatest side, and its ends.
[[nodiscard]] std::vector<std::string> describe_grid(const Problem& problem);

/// The same problem after a grid change.
[[nodiscard]] Problem on_larger_grid(Problem problem);

/// Units in which the problem's sizes, speeds and densities are not far from one.
[[nodiscard]] eos::Units natural_units(const Problem& problem);

}  // namespace ejecta::pic
