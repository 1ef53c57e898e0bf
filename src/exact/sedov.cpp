// The radius is a closed form in V, the velocity over the radius in the shock's units. The energy
// integral then gives pressure over density, and the entropy that each shell kept from the shock
// gives the density.
#include "exact/sedov.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace ejecta::exact {
namespace {

/// The closed form has removable singularities at gamma = 2, and at 7 for a sphere.
double off_singularities(double gamma) {
    constexpr double kGap = 1e-7;
    for (const double singular : {2.0, 7.0}) {
        if (std::abs(gamma - singular) < kGap) return singular - kGap;
    }
    return gamma;
}

struct LogPoint {
    double log_radius;
    FlowState state;
};

/// `depth` runs from zero at the shock to infinity at the centre, or at the edge of the hollow that
/// a sphere has for gamma above 7.
LogPoint point_at(double depth, double j, double gamma) {
    const double v_shock = 2 / (gamma + 1);
    const double v_pole = (j + 2) / (2 + j * (gamma - 1));
    const bool hollow = v_pole < v_shock;
    const double change = (v_shock - (hollow ? 1 : 1 / gamma)) * std::expm1(-depth);
    const double v = v_shock + change;
    // The logarithms of gamma V - 1 and of 1 - V, over their values at the shock.
    const double log_excess = hollow ? std::log((gamma * v - 1) / (gamma * v_shock - 1)) : -depth;
    const double log_lag = hollow ? -depth : std::log((1 - v) / (1 - v_shock));
    const double log_v = std::log1p(change / v_shock);

    const double inner = (gamma - 1) / (2 * (gamma - 1) + j);
    const double outer = v_pole * (2 * j * (2 - gamma) / ((j + 2) * (j + 2)) + gamma * inner);
    const double log_radius =
        -2 / (j + 2) * log_v + inner * log_excess - outer * std::log1p(change / (v_shock - v_pole));
    const double log_heat = 2 * (log_radius + log_v) + log_lag - log_excess;
    const double log_density = (log_heat + j * log_radius + log_lag) / (gamma - 2);
    return {log_radius,
            {(gamma + 1) / (gamma - 1) * std::exp(log_density), v * std::exp(log_radius),
             v_shock * std::exp(log_density + log_heat)}};
}

}  // namespace

SedovSolution::SedovSolution(int dimension, double gamma, double energy, double density)
    : dimension_(dimension), density_(density) {
    constexpr int kDepths = 40000;
    constexpr double kShallowest = 1e-13;
    gamma = off_singularities(gamma);
    const double j = dimension;
    const double deepest = 12 * (2 + j / (gamma - 1));
    const auto energy_density = [&](const FlowState& s) {
        return s.density * s.velocity * s.velocity / 2 + s.pressure / (gamma - 1);
    };
    double integral = 0;
    for (int n = 0; n <= kDepths; ++n) {
        const double depth =
            n == 0 ? 0 : kShallowest * std::pow(deepest / kShallowest, 1.0 * n / kDepths);
        const LogPoint next = point_at(depth, j, gamma);
        const Point point{std::exp(next.log_radius), next.state};
        if (n > 0) {
            const Point& last = profile_.back();
            integral += (energy_density(last.state) + energy_density(point.state)) / 2 *
                        (std::pow(last.radius, j) - std::pow(point.radius, j)) / j;
        }
        profile_.push_back(point);
    }
    integral += energy_density(profile_.back().state) * std::pow(profile_.back().radius, j) / j;
    const double full_angle = dimension == 1 ? 2 : 2 * (j - 1) * std::numbers::pi;
    const double alpha = full_angle * integral * std::pow(2 / (j + 2), 2);
    radius_scale_ = std::pow(energy / (alpha * density), 1 / (j + 2));
}

double SedovSolution::shock_radius(double time) const {
    return radius_scale_ * std::pow(time, 2.0 / (dimension_ + 2));
}

FlowState SedovSolution::at(double radius, double time) const {
    const double part = radius / shock_radius(time);
    if (part > 1) return {density_, 0, 0};
    const auto inside = std::partition_point(profile_.begin() + 1, profile_.end() - 1,
                                             [&](const Point& p) { return p.radius > part; });
    const Point& outside = *(inside - 1);
    const double gap = outside.radius - inside->radius;
    const double share = gap > 0 ? std::clamp((part - inside->radius) / gap, 0.0, 1.0) : 0;
    const auto mix = [&](double FlowState::*member) {
        return std::lerp(inside->state.*member, outside.state.*member, share);
    };
    const double speed = 2.0 / (dimension_ + 2) * shock_radius(time) / time;
    return {density_ * mix(&FlowState::density), speed * mix(&FlowState::velocity),
            density_ * speed * speed * mix(&FlowState::pressure)};
}

}  // namespace ejecta::exact
