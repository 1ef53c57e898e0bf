// CMake writes a two-line file for each device, precision and dimension, which includes this and
// instantiates make_solver. Splitting them keeps each compilation short.
#pragma once

#include "models/pic/apic_solver.hpp"
#include "models/pic/classic_solver.hpp"

namespace ejecta::pic {

template <exec::DeviceKind Kind, class Real, int D>
std::unique_ptr<Solver> make_solver(exec::Device& device, const Problem& problem) {
    using exec::Backend;
    auto& backend = dynamic_cast<Backend&>(device);
    const exec::Range range(device, "seed");
    if (problem.scheme == Scheme::kApic) {
        return std::make_unique<apic::ApicSolver<Backend, Real, D>>(backend, problem);
    }
    return std::make_unique<classic::ClassicSolver<Backend, Real, D>>(backend, problem);
}

}  // namespace ejecta::pic
