#pragma once

#include "modelling/support/formula.hpp"
#include "modelling/support/simple_plan.hpp"

namespace ejecta::billow {

struct Problem {
    Index points = 0;
    Formula shape;  ///< the radius by theta, or the height by x
    Formula speed;
    double pressure = 0;
    bool is_gas = true;
    double tension = 0;
    bool stops_at_crossing = true;
    double dt = 0;
    int mode_columns = 0;

    [[nodiscard]] double angle(Index point) const;
};

[[nodiscard]] std::unique_ptr<Model> make_front(exec::Device& device, const Problem& problem,
                                                Archive* saved);
[[nodiscard]] std::unique_ptr<Model> make_third_order(exec::Device& device, const Problem& problem,
                                                      Archive* saved);

}  // namespace ejecta::billow
