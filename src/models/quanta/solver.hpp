#pragma once

#include <memory>

#include "modelling/archive.hpp"
#include "models/quanta/problem.hpp"

namespace ejecta::quanta {

/// For each kind, the particles added at each end; negative if they are dropped.
using Gains = Vec<Vec<Index, 2>, kMostKinds>;

/// The particles on one device.
class Solver {
public:
    Solver() = default;
    Solver(const Solver&) = delete;
    Solver& operator=(const Solver&) = delete;
    virtual ~Solver() = default;

    virtual void place(const Particles& particles) = 0;
    virtual void step(const Gains& gains, double dt) = 0;

    [[nodiscard]] virtual const Status& status() const = 0;
    [[nodiscard]] virtual const Medium& medium() const = 0;
    [[nodiscard]] virtual Particles particles() const = 0;
    /// The density of each kind of particle on the problem's mesh.
    [[nodiscard]] virtual std::vector<PerKind> sample_mesh() = 0;
};

/// `problem` must outlive it.
template <exec::DeviceKind Kind>
[[nodiscard]] std::unique_ptr<Solver> make_solver(exec::Device& device, const Problem& problem);

}  // namespace ejecta::quanta
