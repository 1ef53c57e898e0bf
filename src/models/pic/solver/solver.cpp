#include "models/pic/solver/solver.hpp"

#include <fmt/core.h>

#include "binning/binned_particles.hpp"
#include "ejecta/error.hpp"
#include "exec/on_device.hpp"
#include "models/pic/decomposition/saved_slabs.hpp"

namespace ejecta::pic {
namespace {

template <exec::DeviceKind Kind, class Real>
std::unique_ptr<Solver> for_dimension(exec::Device& device, const Problem& problem,
                                      const Slabs& slabs, Archive* saved) {
    switch (problem.dimension()) {
        case 1: return make_solver<Kind, Real, 1>(device, problem, slabs, saved);
        case 2: return make_solver<Kind, Real, 2>(device, problem, slabs, saved);
        default: return make_solver<Kind, Real, 3>(device, problem, slabs, saved);
    }
}

}  // namespace

std::unique_ptr<Solver> start_solver(exec::Device& device, parallel::Communicator& communicator,
                                     const Problem& problem, Archive* saved,
                                     const std::vector<double>& row_weights) {
    if (saved != nullptr) check_particle_count(saved_particles(*saved) / communicator.size());
    const Slabs slabs = !row_weights.empty() ? Slabs(problem, communicator, row_weights)
                        : saved != nullptr   ? slabs_for_saved(problem, communicator, *saved)
                                             : Slabs(problem, communicator);
    return on_device(device, [&]<exec::DeviceKind Kind>() {
        return problem.mixed_precision ? for_dimension<Kind, float>(device, problem, slabs, saved)
                                       : for_dimension<Kind, double>(device, problem, slabs, saved);
    });
}

void SolverState::keep(Archive& archive) {
    archive.keep("clock/split_requests", retired_counts[0]);
    archive.keep("solver/shock_energy", shock_energy);
    archive.keep_or("solver/ambient_pressure", ambient_pressure, 0);
    archive.keep("solver/piston_position", piston.position);
    archive.keep("solver/piston_speed", piston.speed);
    archive.keep("solver/usual_particles", usual_particles);
    archive.keep("solver/next_id", next_id);
    archive.keep("solver/tracers", tracers);
    archive.keep("solver/removed", removed);
    archive.keep("solver/admitted", admitted);
    archive.keep("solver/splits", splits);
    archive.keep("solver/splits_put_off", splits_put_off);
    archive.keep("solver/merges", merges);
    archive.keep_or("solver/particle_steps_asleep", particle_steps_asleep, 0);
}

void check_particle_count(double count) {
    constexpr double kMost = binning::kMostParticles;
    if (count > kMost) {
        throw InputError(fmt::format(
            "particles.per_cell: {:.4g} particles are too many for one device, which can index "
            "{:.4g}; lower it or grid.cells, or use more ranks",
            count, kMost));
    }
}

}  // namespace ejecta::pic
