#pragma once

#include <vector>

namespace ejecta::exact {

/// A flyer strikes a target of the same matter, across a gap that is full of gas. The plates are
/// acoustic and have free backs, and the gas is an adiabatic spring.
struct AirCushion {
    double speed;
    double gap;
    double flyer_thickness;
    double target_thickness;
    double wave_speed;
    double density;
    double gas_pressure;
    double gamma;

    /// At a depth in the target and at ascending times, over what it would be with no gas.
    [[nodiscard]] std::vector<double> pressures(double depth,
                                                const std::vector<double>& times) const;
};

}  // namespace ejecta::exact
