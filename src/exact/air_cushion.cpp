#include "exact/air_cushion.hpp"

#include <cmath>
#include <cstdint>

namespace ejecta::exact {

std::vector<double> AirCushion::pressures(double depth, const std::vector<double>& times) const {
    const double impedance = density * wave_speed;
    const double pulse = impedance * speed / 2;
    const double least_gap = gap * std::pow(gas_pressure / (gas_pressure + pulse), 1 / gamma);
    const double step = least_gap / speed / 20;

    // The waves that leave the two faces, at each step. A free back returns one as a tension.
    std::vector<double> into_flyer;
    std::vector<double> into_target;
    const auto at = [&](const std::vector<double>& wave, double time) {
        return time < 0 ? 0 : wave[static_cast<std::size_t>(time / step)];
    };
    double width = gap;
    for (std::int64_t n = 0; static_cast<double>(n) * step <= times.back(); ++n) {
        const double now = static_cast<double>(n) * step;
        const double load = gas_pressure * (std::pow(gap / width, gamma) - 1);
        const double in_flyer = at(into_flyer, now - 2 * flyer_thickness / wave_speed);
        const double in_target = at(into_target, now - 2 * target_thickness / wave_speed);
        into_flyer.push_back(load + in_flyer);
        into_target.push_back(load + in_target);
        width -= step * (speed - 2 * (load + in_flyer + in_target) / impedance);
    }
    std::vector<double> found;
    found.reserve(times.size());
    for (const double time : times) {
        found.push_back((at(into_target, time - depth / wave_speed) -
                         at(into_target, time - (2 * target_thickness - depth) / wave_speed)) /
                        pulse);
    }
    return found;
}

}  // namespace ejecta::exact
