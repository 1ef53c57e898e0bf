#pragma once

#include <memory>

#include "dashpot/readings.hpp"
#include "modelling/archive.hpp"
#include "models/dashpot/problem.hpp"

namespace ejecta::dashpot {

/// The flow on one device.
class Solver {
public:
    Solver() = default;
    Solver(const Solver&) = delete;
    Solver& operator=(const Solver&) = delete;
    virtual ~Solver() = default;

    virtual void place(const Cells& cells) = 0;
    virtual void keep(Archive& archive) = 0;
    virtual void step(double stop_time) = 0;

    [[nodiscard]] virtual const Status& status() const = 0;
    /// For one radian or steradian.
    [[nodiscard]] virtual Vec<double, kTotals> totals() = 0;
    /// The one with the largest viscous pressure.
    [[nodiscard]] virtual Index shocked_cell() = 0;
    [[nodiscard]] virtual Cells cells(Index first, Index count) const = 0;
};

/// `problem` must outlive it.
template <exec::DeviceKind Kind>
[[nodiscard]] std::unique_ptr<Solver> make_solver(exec::Device& device, const Problem& problem);

}  // namespace ejecta::dashpot
