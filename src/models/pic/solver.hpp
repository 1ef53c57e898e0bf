// A scheme on a device, behind an interface that hides the device, the precision and the dimension.
// Everything here is in the solver's units.
#pragma once

#include <memory>
#include <vector>

#include "exec/device.hpp"
#include "models/pic/problem.hpp"
#include "pic/sample.hpp"

namespace ejecta::pic {

inline constexpr Vec<const char*, kEventCount> kEventNames{
    "volume_floors",     "volume_caps",          "wall_reflections",
    "negative_energies", "energy_pressure_caps", "sparse_pressure_caps"};

/// Indexed by Total.
using Totals = Vec<double, kMomentum + 3>;

struct Balance {
    Totals present;
    Totals departed;  ///< through open sides, since the start
};

struct SolverState {
    double time = 0;
    double step = 0;
    double signal_speed = 0;  ///< the fastest known; infinite once anything is not finite
    std::int64_t particles = 0;
    std::int64_t removed = 0;
    Vec<std::int64_t, kEventCount> events{};
};

/// The state as arrays on the host. It is valid until the next step.
class Readout {
public:
    Readout() = default;
    Readout(const Readout&) = delete;
    Readout& operator=(const Readout&) = delete;
    virtual ~Readout() = default;

    /// The particles that are inside the grid, in order of cell, as indices into the arrays below.
    [[nodiscard]] virtual std::vector<Index> order() = 0;
    [[nodiscard]] virtual std::vector<std::uint8_t> materials() = 0;
    [[nodiscard]] virtual std::vector<std::uint64_t> ids() = 0;
    [[nodiscard]] virtual std::vector<double> values(Quantity quantity, int axis, double scale) = 0;

    /// The weighted sum of a quantity at the centre of each real cell.
    [[nodiscard]] virtual std::vector<double> centre_sums(Quantity quantity, int axis) = 0;
};

class Solver {
public:
    Solver() = default;
    Solver(const Solver&) = delete;
    Solver& operator=(const Solver&) = delete;
    virtual ~Solver() = default;

    virtual void step(double stop_time) = 0;
    [[nodiscard]] virtual SolverState state() const = 0;
    [[nodiscard]] virtual Balance balance() = 0;
    [[nodiscard]] virtual std::unique_ptr<Readout> readout() = 0;
    [[nodiscard]] virtual std::vector<RegionFindings> findings() const = 0;
};

/// Seeds the problem.
[[nodiscard]] std::unique_ptr<Solver> start_solver(exec::Device& device, const Problem& problem);

/// Each combination is compiled on its own, from instance.hpp.
template <exec::DeviceKind Kind, class Real, int D>
[[nodiscard]] std::unique_ptr<Solver> make_solver(exec::Device& device, const Problem& problem);

/// Throws InputError if one device cannot index this many particles.
void check_particle_count(double count);

}  // namespace ejecta::pic
