#include "exact/godunov.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace ejecta::exact {
namespace {

/// Mass, momentum and energy: in a unit of volume, or through a face in a unit of time.
using Conserved = std::array<double, 3>;

double limited_slope(double below, double own, double above) {
    const double left = own - below;
    const double right = above - own;
    if (left * right <= 0) return 0;
    return std::copysign(
        std::min({2 * std::abs(left), 2 * std::abs(right), std::abs(left + right) / 2}), left);
}

struct PerfectGas {
    double gamma;

    [[nodiscard]] double sound_speed(const FlowState& s) const {
        return std::sqrt(gamma * s.pressure / s.density);
    }

    [[nodiscard]] Conserved conserved(const FlowState& s) const {
        const double momentum = s.density * s.velocity;
        return {s.density, momentum, s.pressure / (gamma - 1) + momentum * s.velocity / 2};
    }

    [[nodiscard]] FlowState primitive(const Conserved& u) const {
        const double velocity = u[1] / u[0];
        return {u[0], velocity, (gamma - 1) * (u[2] - u[1] * velocity / 2)};
    }

    [[nodiscard]] Conserved hllc_flux(const FlowState& left, const FlowState& right) const {
        const double sound = std::max(sound_speed(left), sound_speed(right));
        const double slowest = std::min({left.velocity - sound, right.velocity - sound, 0.0});
        const double fastest = std::max({left.velocity + sound, right.velocity + sound, 0.0});
        const double left_sweep = left.density * (slowest - left.velocity);
        const double right_sweep = right.density * (fastest - right.velocity);
        const double contact = (right.pressure - left.pressure + left_sweep * left.velocity -
                                right_sweep * right.velocity) /
                               (left_sweep - right_sweep);
        const FlowState& side = contact > 0 ? left : right;
        const double wave = contact > 0 ? slowest : fastest;
        const double pressure =
            side.pressure + (contact > 0 ? left_sweep : right_sweep) * (contact - side.velocity);
        const Conserved u = conserved(side);
        const double swept = wave - side.velocity;
        const double share = 1 / (wave - contact);
        return {share * contact * swept * u[0],
                share * (contact * (swept * u[1] - side.pressure) + wave * pressure),
                share * contact * (swept * u[2] - side.pressure * side.velocity + wave * pressure)};
    }

    /// At a cell's lower and upper face, half a step on. `ratio` is the step over the cell's
    /// length.
    [[nodiscard]] std::array<FlowState, 2> at_faces(const FlowState& below, const FlowState& s,
                                                    const FlowState& above, double ratio) const {
        const FlowState slope{limited_slope(below.density, s.density, above.density),
                              limited_slope(below.velocity, s.velocity, above.velocity),
                              limited_slope(below.pressure, s.pressure, above.pressure)};
        const auto at = [&](double side) {
            const double reach = (side - ratio * s.velocity) / 2;
            return FlowState{
                s.density + reach * slope.density - ratio / 2 * s.density * slope.velocity,
                s.velocity + reach * slope.velocity - ratio / 2 * slope.pressure / s.density,
                s.pressure + reach * slope.pressure -
                    ratio / 2 * gamma * s.pressure * slope.velocity};
        };
        const std::array faces{at(-1), at(1)};
        const bool positive = std::min({faces[0].density, faces[0].pressure, faces[1].density,
                                        faces[1].pressure}) > 0;
        return positive ? faces : std::array{s, s};
    }
};

}  // namespace

Profile godunov_density(const GasTube& tube, int cells, double end) {
    constexpr double kCourant = 0.8;
    const PerfectGas gas{tube.gamma};
    const double length = (tube.upper - tube.lower) / cells;
    Profile density;
    std::vector<FlowState> flow;
    for (int n = 0; n < cells; ++n) {
        density.distance.push_back(tube.lower + (n + 0.5) * length);
        flow.push_back(tube.initial(density.distance.back()));
    }
    const auto beyond = [&](FlowState state) {
        if (tube.has_walls) state.velocity = -state.velocity;
        return state;
    };
    std::vector<std::array<FlowState, 2>> faces(cells);
    for (double left = end; left > 0;) {
        double fastest = 0;
        for (const FlowState& s : flow)
            fastest = std::max(fastest, std::abs(s.velocity) + gas.sound_speed(s));
        const double step = std::min(kCourant * length / fastest, left);
        left -= step;
        for (int n = 0; n < cells; ++n) {
            faces[n] = gas.at_faces(n > 0 ? flow[n - 1] : beyond(flow[n]), flow[n],
                                    n + 1 < cells ? flow[n + 1] : beyond(flow[n]), step / length);
        }
        Conserved in = gas.hllc_flux(beyond(faces[0][0]), faces[0][0]);
        for (int n = 0; n < cells; ++n) {
            const Conserved out =
                gas.hllc_flux(faces[n][1], n + 1 < cells ? faces[n + 1][0] : beyond(faces[n][1]));
            Conserved u = gas.conserved(flow[n]);
            for (std::size_t k = 0; k < u.size(); ++k) u[k] += step / length * (in[k] - out[k]);
            flow[n] = gas.primitive(u);
            in = out;
        }
    }
    for (const FlowState& s : flow) density.value.push_back(s.density);
    return density;
}

}  // namespace ejecta::exact
