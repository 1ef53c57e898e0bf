// A scheme on a device, behind an interface that hides the device, the precision and the dimension.
// Everything here is in the solver's units.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "binning/column_set.hpp"
#include "modelling/archive.hpp"
#include "models/pic/decomposition/slabs.hpp"
#include "pic/readout/probe.hpp"

namespace ejecta::pic {

inline constexpr Vec<const char*, kEventCount> kEventNames{
    "volume_floors",    "volume_caps",       "heat_sharings",        "gap_swellings",
    "wall_reflections", "negative_energies", "energy_pressure_caps", "sparse_pressure_caps",
    "speck_limits",     "off_table"};

/// Indexed by Total.
using ConservedTotals = Vec<exec::WideSum, kMomentum + 3>;

/// All but `present` run from the start.
struct Balance {
    ConservedTotals present{};
    ConservedTotals departed{};  ///< through open and outflow sides
    ConservedTotals entered{};   ///< through inflow and outflow sides, or with a larger grid
    ConservedTotals driven{};    ///< the impulse, and as kinetic energy the work, of the sides
};

/// The impulse that matter has given it.
struct ObstacleLoad {
    Vec<double, 3> impulse{};
    Vec<double, 3> in_last_step{};
};

struct PistonState {
    double position = 0;
    double speed = 0;  ///< into the grid, for the coming step
};

/// What the host knows of a run. It carries over to a larger grid.
struct SolverState {
    double time = 0;
    double step = 0;
    double allowed_step = 0;
    double signal_speed = 0;      ///< the fastest known; infinite once anything is not finite
    double shock_energy = 0;      ///< per unit mass: see apic::ShareHeat
    double ambient_pressure = 0;  ///< see pic/apic/ambient_pressure.hpp
    bool reached_far_side = false;
    Index entries = 0;  ///< see Status
    PistonState piston;

    std::int64_t particles = 0;
    std::int64_t usual_particles = 0;  ///< what there would be with no splitting or merging
    std::uint64_t next_id = 0;
    std::vector<std::uint64_t> tracers;

    std::int64_t removed = 0;
    std::int64_t admitted = 0;
    std::int64_t splits = 0;
    std::int64_t splits_put_off = 0;
    std::int64_t merges = 0;
    std::int64_t particle_steps_asleep = 0;
    Vec<std::uint64_t, 2> retired_counts{};  ///< of format 1: nothing reads them, but they are kept
    Vec<std::int64_t, kEventCount> events{};

    /// All but what the solver reads back from the device.
    void keep(Archive& archive);
};

/// Steps that a solver may take without looking up.
struct Stretch : StepBounds {
    std::int64_t steps_before;
    std::int64_t most_steps;
    bool watches_far_sides;
    double most_growth;
    double longest_step = 0;
};

struct Advance {
    std::int64_t steps;
    std::int64_t particle_steps;
    double longest_step;
};

struct Group {
    const Index* list;  ///< on the device; null for the first `count` particles
    Index count;
};

/// This rank's part of the state, as arrays on the host. It is valid until the next step.
class Readout {
public:
    Readout() = default;
    Readout(const Readout&) = delete;
    Readout& operator=(const Readout&) = delete;
    virtual ~Readout() = default;

    /// The particles inside the grid whose ids are multiples of `stride`: a group for each
    /// material, in order of cell.
    [[nodiscard]] virtual std::vector<Group> group_by_material(std::size_t materials,
                                                               std::uint64_t stride) = 0;
    [[nodiscard]] virtual std::vector<std::uint64_t> ids(Group group) = 0;
    [[nodiscard]] virtual std::vector<double> values(Group group, Quantity quantity, int axis,
                                                     double scale) = 0;

    /// Of an optional field.
    [[nodiscard]] virtual std::vector<double> stored_values(Group group, const std::string& field,
                                                            int component, double scale) = 0;

    /// The same three on the device, until the next call. The group must have a list.
    [[nodiscard]] virtual const std::uint64_t* export_ids(Group group) = 0;
    [[nodiscard]] virtual const double* export_values(Group group, Quantity quantity, int axis,
                                                      double scale) = 0;
    [[nodiscard]] virtual const double* export_stored(Group group, const std::string& field,
                                                      int component, double scale) = 0;

    /// All the particles, those that have just left the grid too, in no particular order.
    [[nodiscard]] virtual Group everything() = 0;
    /// Of `everything`.
    [[nodiscard]] virtual std::vector<std::uint8_t> materials() = 0;

    /// The weighted sum of a quantity at the centre of each real cell in this rank's rows.
    [[nodiscard]] virtual std::vector<double> centre_sums(Quantity quantity, int axis) = 0;
};

/// A rank's particles, in place on the device. It is valid until the next step.
struct ParticleAccess {
    const binning::ColumnSet* columns;
    Index slots = 0;
    FilledSlots is_filled{};
    Vec<const double*, 3> cell_velocity{};  ///< in the classic schemes
};

/// The state on the device, with the particles in the first slots and all awake.
struct EditableState {
    const binning::ColumnSet* columns;
    Index particles = 0;
    Vec<double*, 3> cell_velocity{};  ///< these are for the classic schemes
    double* cell_energy = nullptr;
    Index nodes = 0;
};
using Edit = std::function<void(const EditableState&)>;

/// What must see the particles in every step. Only `catch_up` may wait for the device.
class StepObserver {
public:
    StepObserver() = default;
    StepObserver(const StepObserver&) = delete;
    StepObserver& operator=(const StepObserver&) = delete;
    virtual ~StepObserver() = default;

    /// It sets `is_behind`, on the device, if it needs `catch_up` before any particle changes.
    virtual void after_move(const ParticleAccess& particles, const exec::Live& slots, Clock clock,
                            Index* is_behind) = 0;
    /// The same, for slots that the host knows. It is never behind afterwards.
    virtual void catch_up(const ParticleAccess& particles, Span slots, Clock clock) = 0;
    /// `places` are those in `list`. With no span, they are all of `most`.
    virtual void before_removal(const ParticleAccess& particles, const Index* list,
                                const exec::Live& places) = 0;
};

/// All ranks must make the calls that are not const, and those of a Readout, together.
class Solver {
public:
    Solver() = default;
    Solver(const Solver&) = delete;
    Solver& operator=(const Solver&) = delete;
    virtual ~Solver() = default;

    /// Takes at least one step.
    virtual Advance advance(const Stretch& stretch) = 0;
    /// Whether it takes many steps for one wait.
    [[nodiscard]] virtual bool queues_steps() const { return false; }
    /// The same run on a larger grid.
    [[nodiscard]] virtual std::unique_ptr<Solver> regrid() = 0;
    virtual void follow(const std::vector<std::uint64_t>& ids) = 0;
    virtual void set_gauges(const std::vector<Gauge>& gauges) = 0;
    /// As each step does.
    virtual void read_gauges() = 0;
    /// It must outlive the solver, or be null.
    virtual void set_observer(StepObserver* observer) = 0;
    /// In one process: lets `change` alter velocities and energies, and makes ready for a step.
    virtual void edit(const Edit& change) = 0;
    /// Saves the state, or restores it into a solver that has not been seeded.
    virtual void keep(Archive& archive) = 0;

    /// On the present grid.
    [[nodiscard]] virtual const Problem& problem() const = 0;
    [[nodiscard]] virtual const SolverState& state() const = 0;
    [[nodiscard]] virtual const Slabs& slabs() const = 0;
    [[nodiscard]] virtual RowParticles row_particles() = 0;
    /// `by_material` is empty, or gets each one's part of what is present.
    [[nodiscard]] virtual Balance balance(std::span<ConservedTotals> by_material) = 0;
    [[nodiscard]] virtual std::vector<ObstacleLoad> obstacle_loads() { return {}; }
    /// What the obstacles take up of each real cell in this rank's rows.
    [[nodiscard]] virtual std::vector<float> blocked_shares() { return {}; }
    [[nodiscard]] virtual std::vector<Gauge> gauges() const = 0;
    [[nodiscard]] virtual ParticleAccess access() = 0;
    [[nodiscard]] virtual std::unique_ptr<Readout> readout() = 0;
    [[nodiscard]] virtual std::vector<RegionFindings> findings() const = 0;
    /// A model: the bytes of the arrays that a step's kernels read and write.
    [[nodiscard]] virtual double step_traffic() const = 0;
};

/// Seeds the problem, unless there is a `saved` state to restore. Ranks divide that by
/// `row_weights`, or else by its particles.
[[nodiscard]] std::unique_ptr<Solver> start_solver(exec::Device& device,
                                                   parallel::Communicator& communicator,
                                                   const Problem& problem, Archive* saved,
                                                   const std::vector<double>& row_weights = {});

/// Each combination is compiled on its own, from instance.hpp.
template <exec::DeviceKind Kind, class Real, int D>
[[nodiscard]] std::unique_ptr<Solver> make_solver(exec::Device& device, const Problem& problem,
                                                  const Slabs& slabs, Archive* saved);

/// Throws InputError if one device cannot index this many particles.
void check_particle_count(double count);

}  // namespace ejecta::pic
