#include "exact/riemann.hpp"

#include <cmath>

#include "exact/roots.hpp"

namespace ejecta::exact {
namespace {

FlowState mirrored(FlowState state) {
    state.velocity = -state.velocity;
    return state;
}

}  // namespace

double RiemannSolution::Wave::sound_speed() const {
    return std::sqrt(gamma * ahead.pressure / ahead.density);
}

double RiemannSolution::Wave::velocity_behind(double pressure) const {
    if (pressure == ahead.pressure) return ahead.velocity;
    if (pressure > ahead.pressure) {
        const double mass_flux =
            std::sqrt(ahead.density * ((gamma + 1) * pressure + (gamma - 1) * ahead.pressure) / 2);
        return ahead.velocity + (pressure - ahead.pressure) / mass_flux;
    }
    const double cooling = std::pow(pressure / ahead.pressure, (gamma - 1) / (2 * gamma));
    return ahead.velocity + 2 * sound_speed() / (gamma - 1) * (cooling - 1);
}

FlowState RiemannSolution::Wave::at(double speed, double star_pressure) const {
    const double behind = velocity_behind(star_pressure);
    if (star_pressure == ahead.pressure) return ahead;
    if (star_pressure > ahead.pressure) {
        const double mass_flux = (star_pressure - ahead.pressure) / (behind - ahead.velocity);
        const double shock_speed = ahead.velocity + mass_flux / ahead.density;
        if (speed >= shock_speed) return ahead;
        return {mass_flux / (shock_speed - behind), behind, star_pressure};
    }
    const double c0 = sound_speed();
    if (speed >= ahead.velocity + c0) return ahead;
    const double in_fan = ahead.velocity + 2 / (gamma + 1) * (speed - ahead.velocity - c0);
    const double velocity = std::fmax(in_fan, behind);
    const double cooling = std::fmax(1 + (gamma - 1) / 2 * (velocity - ahead.velocity) / c0, 0);
    const double compression = std::pow(cooling, 2 / (gamma - 1));
    return {ahead.density * compression, velocity,
            ahead.pressure * compression * cooling * cooling};
}

RiemannSolution::RiemannSolution(const FlowState& left, const FlowState& right, double left_gamma,
                                 double right_gamma)
    : left_{mirrored(left), left_gamma}, right_{right, right_gamma} {
    if (left.density == 0 || right.density == 0) return;
    const auto parting_speed = [&](double pressure) {
        return right_.velocity_behind(pressure) + left_.velocity_behind(pressure);
    };
    if (parting_speed(0) < 0) star_pressure_ = rising_root(parting_speed, 0, 1);
}

FlowState RiemannSolution::at(double speed) const {
    if (right_.ahead.density > 0 && speed >= right_.velocity_behind(star_pressure_)) {
        return right_.at(speed, star_pressure_);
    }
    const bool reaches = left_.ahead.density > 0 &&
                         (star_pressure_ > 0 || -speed >= left_.velocity_behind(star_pressure_));
    return reaches ? mirrored(left_.at(-speed, star_pressure_)) : FlowState{};
}

}  // namespace ejecta::exact
