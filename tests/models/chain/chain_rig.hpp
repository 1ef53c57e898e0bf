// What the tests of chains share.
#pragma once

#include <cmath>

#include "support.hpp"

namespace ejecta::test {

using Numbers = std::vector<double>;

inline Configuration warm_chain(const Settings& settings) {
    return parse(
        R"({"model": "chain", "bonds": 16, "force": {"law": "fpu", "alpha": 0.25, "beta": 1},
                     "initial": {"temperature": 0.1}, "time": {"max_steps": 20, "step": 0.02}})",
        settings);
}

inline Numbers site_values(Simulation& chain, const char* record) {
    return chain.snapshot().species.get("sites").records.get(record).components[0].value;
}

/// The textbook's Verlet step, on positions. `pull` is the tension of a bond of that length.
struct PlainChain {
    Numbers x;
    Numbers v;
    Numbers mass;  ///< zero if pinned
    double ring_length;
    std::function<double(double)> pull;
    std::function<double(double)> restore = [](double /*displacement*/) { return 0; };

    void kick(double time) {
        for (std::size_t i = 0; i < x.size(); ++i) {
            if (mass[i] > 0) v[i] -= time * restore(x[i] - static_cast<double>(i)) / mass[i];
        }
        for (std::size_t i = 0; i < x.size() - (ring_length > 0 ? 0 : 1); ++i) {
            const std::size_t j = (i + 1) % x.size();
            const double tension = pull(x[j] - x[i] + (j == 0 ? ring_length : 0));
            if (mass[i] > 0) v[i] += time * tension / mass[i];
            if (mass[j] > 0) v[j] -= time * tension / mass[j];
        }
    }

    void step(double dt) {
        kick(dt / 2);
        for (std::size_t i = 0; i < x.size(); ++i) x[i] += dt * v[i];
        kick(dt / 2);
    }
};

/// As a share of the largest value.
inline double largest_difference(Simulation& found, Simulation& expected, const char* record) {
    const std::vector<double> ours = site_values(found, record);
    const std::vector<double> theirs = site_values(expected, record);
    double difference = 0;
    double largest = 0;
    for (std::size_t n = 0; n < ours.size(); ++n) {
        difference = std::max(difference, std::abs(ours[n] - theirs[n]));
        largest = std::max(largest, std::abs(theirs[n]));
    }
    return difference / largest;
}

}  // namespace ejecta::test
