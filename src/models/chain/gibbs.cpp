#include "models/chain/gibbs.hpp"

#include <algorithm>
#include <numbers>

#include "ejecta/error.hpp"

namespace ejecta::chain {

GibbsBonds::GibbsBonds(const Problem& problem) {
    constexpr double kNegligible = 25;  // a weight of 1e-11
    constexpr int kIntervals = 1 << 16;
    const auto energy = [&](double r) { return problem.bond ? problem.bond->energy(r) : 0; };
    const auto exponent = [&](double r) {
        return (energy(r) + problem.initial.pressure.value() * r) / problem.initial.temperature;
    };
    const bool is_length = !problem.bond || problem.bond->rest_length() == 0;
    const double middle = is_length ? 1 : problem.bond->holds(0) ? 0 : problem.mean_r();
    double least = exponent(middle);
    const auto edge = [&](double by) {
        if (problem.is_rotor && problem.initial.pressure == 0.0)
            return std::copysign(std::numbers::pi, by);
        for (; std::abs(by) < 1e12; by *= 1.05) {
            const double r = middle + by;
            if (is_length && r <= 0) return 0.0;
            if (problem.bond && !problem.bond->holds(r)) break;
            least = std::min(least, exponent(r));
            if (exponent(r) > least + kNegligible) return r;
        }
        throw InputError(
            problem.source +
            ": initial.pressure: at this pressure and temperature a bond would run away; " +
            (problem.is_rotor ? "for rotors give 0"
                              : "raise the pressure, lower the temperature, or leave it out"));
    };
    lowest_ = edge(-1e-9);
    width_ = (edge(1e-9) - lowest_) / kIntervals;
    std::vector<double> exponents(kIntervals);
    for (int n = 0; n < kIntervals; ++n) exponents[n] = exponent(lowest_ + (n + 0.5) * width_);
    least = *std::min_element(exponents.begin(), exponents.end());
    below_.push_back(0);
    for (const double own : exponents) below_.push_back(below_.back() + std::exp(least - own));
    for (int n = 0; n < kIntervals; ++n) {
        const double r = lowest_ + (n + 0.5) * width_;
        const double share = (below_[n + 1] - below_[n]) / below_.back();
        mean_r_ += share * r;
        mean_energy_ += share > 0 ? share * energy(r) : 0;
    }
}

double GibbsBonds::quantile(double share) const {
    const double wanted = share * below_.back();
    const auto above = std::upper_bound(below_.begin(), below_.end(), wanted);
    const auto intervals = static_cast<double>(above - below_.begin());
    return lowest_ + width_ * (intervals - (*above - wanted) / (*above - above[-1]));
}

}  // namespace ejecta::chain
