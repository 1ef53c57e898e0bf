// What drives a model from outside, as a function of time. Samples could miss a short pulse, so it
// is searched with interval arithmetic.
#pragma once

#include <optional>

#include "expression/interval.hpp"

namespace ejecta {

/// It points into the code.
class Drive {
public:
    Drive(const expression::Instruction* code, expression::Formula formula)
        : code_(code), formula_(formula) {}

    /// How far towards `to` a step may go, so that the drive is nearly linear over it. It stops
    /// just short of a jump, and then just past it.
    [[nodiscard]] double resolved_until(double from, double to) const;

    /// Widens `seen` to the values that it takes up to `end`, where they lie well outside it.
    [[nodiscard]] expression::Interval range(double end, expression::Interval seen) const;

    /// A time at which it comes and goes within one of these steps.
    [[nodiscard]] std::optional<double> stepped_over(double step, double end) const;

private:
    [[nodiscard]] double at(double time) const;
    [[nodiscard]] expression::Interval bound(expression::Interval times) const;
    /// A time at which it is outside `allowed(times)`.
    template <class Allowed>
    [[nodiscard]] std::optional<double> find_stray(expression::Interval times,
                                                   Allowed allowed) const;

    const expression::Instruction* code_;
    expression::Formula formula_;
};

}  // namespace ejecta
