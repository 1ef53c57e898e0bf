// CMake writes a two-line file for each device, precision and dimension, which includes this and
// instantiates make_solver. Splitting them keeps each compilation short.
#pragma once

#include "models/pic/solver/apic_solver.hpp"
#include "models/pic/solver/classic_solver.hpp"

namespace ejecta::pic {

template <class Scheme, class Backend>
std::unique_ptr<Solver> seed_or_restore(Backend& backend, const Problem& problem,
                                        const Slabs& slabs, Archive* saved) {
    if (saved == nullptr) return std::make_unique<Scheme>(backend, problem, slabs);
    auto solver = std::make_unique<Scheme>(backend, problem, slabs, Unseeded{});
    solver->keep(*saved);
    return solver;
}

template <exec::DeviceKind Kind, class Real, int D>
std::unique_ptr<Solver> make_solver(exec::Device& device, const Problem& problem,
                                    const Slabs& slabs, Archive* saved) {
    using exec::Backend;
    auto& backend = dynamic_cast<Backend&>(device);
    const exec::Range range(device, "seed");
    if (problem.scheme == Scheme::kApic)
        return seed_or_restore<apic::ApicSolver<Backend, Real, D>>(backend, problem, slabs, saved);
    return seed_or_restore<classic::ClassicSolver<Backend, Real, D>>(backend, problem, slabs,
                                                                     saved);
}

}  // namespace ejecta::pic
