// A reference for flows that have no closed solution. It shares nothing with the particle schemes.
#pragma once

#include <functional>

#include "exact/measures.hpp"
#include "exact/riemann.hpp"

namespace ejecta::exact {

struct GasTube {
    double gamma;
    double lower;
    double upper;
    bool has_walls;  ///< or else the flow goes on unchanged beyond each end
    std::function<FlowState(double)> initial;
};

/// The density at time `end`, by a second-order Godunov scheme: MUSCL-Hancock, with the monotonised
/// central limiter and the HLLC flux.
[[nodiscard]] Profile godunov_density(const GasTube& tube, int cells, double end);

}  // namespace ejecta::exact
