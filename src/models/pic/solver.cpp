#include "models/pic/solver.hpp"

#include <fmt/core.h>

#include "binning/binned_particles.hpp"
#include "ejecta/error.hpp"

namespace ejecta::pic {
namespace {

template <exec::DeviceKind Kind, class Real>
std::unique_ptr<Solver> for_dimension(exec::Device& device, const Problem& problem) {
    switch (problem.dimension()) {
        case 1: return make_solver<Kind, Real, 1>(device, problem);
        case 2: return make_solver<Kind, Real, 2>(device, problem);
        default: return make_solver<Kind, Real, 3>(device, problem);
    }
}

template <exec::DeviceKind Kind>
std::unique_ptr<Solver> for_precision(exec::Device& device, const Problem& problem) {
    return problem.mixed_precision ? for_dimension<Kind, float>(device, problem)
                                   : for_dimension<Kind, double>(device, problem);
}

}  // namespace

std::unique_ptr<Solver> start_solver(exec::Device& device, const Problem& problem) {
#ifdef EJECTA_WITH_CUDA
    if (device.kind() == exec::DeviceKind::kCuda) {
        return for_precision<exec::DeviceKind::kCuda>(device, problem);
    }
#endif
    return for_precision<exec::DeviceKind::kCpu>(device, problem);
}

void check_particle_count(double count) {
    constexpr double kMost = binning::kMostParticles;
    if (count > kMost) {
        throw InputError(fmt::format(
            "particles.per_cell: {:.4g} particles are too many for one device, which can index "
            "{:.4g}; lower it, or grid.cells",
            count, kMost));
    }
}

}  // namespace ejecta::pic
