// The short way to a Plan, and to the first columns of a history.
#pragma once

#include "exec/vectors.hpp"
#include "modelling/model.hpp"

namespace ejecta {

struct PlanParts {
    /// The archive is null for a fresh start.
    std::function<std::unique_ptr<Model>(exec::Device&, Archive*)> make;
    /// Makes the start's checks on the host.
    std::function<void()> check;
    MemoryEstimate memory;
    /// The change of key that scales the memory estimate by a factor below one.
    std::function<std::string(double)> scaled;
    double least_particles_for_gpu = kLeastParticlesForGpu;
};

[[nodiscard]] std::unique_ptr<Plan> simple_plan(PlanParts parts);

/// The memory estimate of a run whose every array is in proportion to its particles.
struct BytesEach {
    double device;
    double checkpoint;
    double snapshot;
    double host_work;
};
[[nodiscard]] MemoryEstimate estimate_memory(double particles, const BytesEach& bytes);

struct Totals {
    double particles = 0;
    double mass = 0;
    Vec3 momentum{};
    double kinetic = 0;
    double internal = 0;
    double potential = 0;

    [[nodiscard]] double energy() const { return kinetic + internal + potential; }
    [[nodiscard]] double scale() const {
        return kinetic + std::abs(internal) + std::abs(potential);
    }
    /// Since `initial`, less the work done on it.
    [[nodiscard]] double energy_error(const Totals& initial, double work = 0) const {
        // Matter at rest is stirred by round-off, which is then all the energy that it has.
        constexpr double kStill = 1e-18;
        const double size = std::max({initial.scale(), scale(), std::abs(work), kStill * mass});
        return size == 0 ? 0 : (energy() - initial.energy() - work) / size;
    }
};

/// From `particles` to `energy_error`. Throws RunFailure if the energy is not finite.
[[nodiscard]] NamedValues<double> first_columns(const Totals& totals, int dimension,
                                                double energy_error, const Progress& now);

/// Throws a RunFailure that begins with the step and the time.
[[noreturn]] void fail_at(const Progress& now, const std::string& cause);

}  // namespace ejecta
