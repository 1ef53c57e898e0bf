#include "exact/hugoniot.hpp"

#include "exact/roots.hpp"

namespace ejecta::exact {

FlowState behind_shock(const eos::EquationOfState<double>& law, double density, double energy,
                       double velocity) {
    const double ahead = density * law.at(1 / density, energy).flow_work;
    const auto state_at = [&](double shock_speed) {
        return FlowState{density * shock_speed / (shock_speed - velocity), velocity,
                         ahead + density * shock_speed * velocity};
    };
    const auto unsupported_pressure = [&](double shock_speed) {
        const FlowState s = state_at(shock_speed);
        const double heated = energy + (s.pressure + ahead) / 2 * (1 / density - 1 / s.density);
        return s.pressure - s.density * law.at(1 / s.density, heated).flow_work;
    };
    return state_at(rising_root(unsupported_pressure, velocity, 2 * velocity));
}

}  // namespace ejecta::exact
