// Correlations in space and time of a ring in equilibrium.
#include <fmt/core.h>

#include <cmath>

#include "verify/cases/chain_support.hpp"

namespace ejecta::verify {
namespace {

Profile correlation_at(const Results& results, const char* quantity, double time) {
    const auto& columns = results.listings.get("correlations").columns;
    Profile profile;
    for (std::size_t row = 0; row < columns.get("time").size(); ++row) {
        if (std::abs(columns.get("time")[row] - time) > 1e-6) continue;
        profile.distance.push_back(columns.get("distance")[row]);
        profile.value.push_back(columns.get(quantity)[row]);
    }
    return profile;
}

/// The limits are four standard errors of one sample, since this chain never forgets its draw.
void bessel_correlations(Harness& harness) {
    constexpr double kTime = 8;
    Simulation chain =
        harness.start(kChain, {{"bonds", "16384"},
                               {"ensemble", "16"},
                               {"ends", "periodic"},
                               {"initial", R"({"temperature": 1, "pressure": 0})"},
                               {"correlations", R"({"every": 40, "lags": 1, "distance": 14})"},
                               {"time", R"({"end": 40, "step": 0.2})"}});
    harness.finish(chain, 1e-5);
    const Results results = chain.results();
    const auto bessel = [](double x) { return std::cyl_bessel_j(std::abs(2 * x), 2 * kTime); };
    const auto of_energy = [&](double x) {
        const auto square = [&](double at) { return std::pow(bessel(at), 2); };
        return square(x) + (square(x - 0.5) + square(x + 0.5)) / 2;
    };
    for (const char* name : {"stretch", "momentum"})
        harness.expect("2^18 sites", name,
                       correlation_at(results, name, kTime).largest_error(bessel), 4 * 2.8e-3);
    harness.expect("2^18 sites", "energy",
                   correlation_at(results, "energy", kTime).largest_error(of_energy), 4 * 2.8e-3);
    harness.label_axes("distance", "correlation of momentum");
    harness.draw_exact(-14, 14, bessel);
    harness.draw("t = 8", correlation_at(results, "momentum", kTime));
}

/// The adiabatic speed, from the covariances of r and V in Gibbs's distribution (Spohn, 2014).
double gibbs_sound_speed(const std::function<double(double)>& potential, double temperature,
                         double pressure) {
    const auto weighed = [&](const std::function<double(double)>& quantity) {
        double sum = 0;
        for (int n = -8000; n <= 8000; ++n) {
            const double r = 1e-3 * n;
            sum += quantity(r) * std::exp(-(potential(r) + pressure * r) / temperature);
        }
        return sum;
    };
    const double total = weighed([](double) { return 1; });
    const auto covariance = [&](const auto& a, const auto& b) {
        return weighed([&](double r) { return a(r) * b(r); }) / total -
               weighed(a) * weighed(b) / (total * total);
    };
    const auto stretch = [](double r) { return r; };
    const double rr = covariance(stretch, stretch);
    const double rv = covariance(stretch, potential);
    const double ee = covariance(potential, potential) + temperature * temperature / 2;
    return std::sqrt(temperature * (ee + 2 * pressure * rv + pressure * pressure * rr) /
                     (rr * ee - rv * rv));
}

/// The mean distance of the two peaks, by what stands above this share of their height.
double centre_of_peaks(const Profile& profile, std::optional<double> share) {
    constexpr double kNearest = 30;  // between the peaks there is only noise
    const double floor = share.value_or(0) * profile.peak();
    double weight = 0;
    double moment = 0;
    for (std::size_t n = 0; n < profile.value.size(); ++n) {
        if (std::abs(profile.distance[n]) < kNearest || (share && profile.value[n] < floor))
            continue;
        weight += profile.value[n] - floor;
        moment += (profile.value[n] - floor) * std::abs(profile.distance[n]);
    }
    return moment / weight;
}

/// A cubic term makes the peak lopsided, so that only its centre keeps to the speed.
void sound_peak(Harness& harness) {
    constexpr double kTime = 50;
    struct Run {
        const char* name;
        double alpha;
        double temperature;
        double pressure;
    };
    harness.label_axes("distance", "correlation of momentum");
    for (const Run& run : {Run{"beta", 0, 2, 0}, Run{"alpha and beta", -1, 0.5, 1}}) {
        Simulation chain = harness.start(
            kChain, {{"bonds", "2048"},
                     {"ensemble", "64"},
                     {"ends", "periodic"},
                     {"force", R"({"law": "fpu", "beta": 1})"},
                     {"force.alpha", text(run.alpha)},
                     {"initial.temperature", text(run.temperature)},
                     {"initial.pressure", text(run.pressure)},
                     {"integrator", "verlet"},
                     {"correlations", R"({"every": 500, "lags": 2, "distance": 130})"},
                     {"time", R"({"end": 1500, "step": 0.05})"}});
        harness.finish(chain, 0.01);
        const double reach =
            kTime * gibbs_sound_speed(
                        [&](double r) { return r * r * (1.0 / 2 + run.alpha * r / 3 + r * r / 4); },
                        run.temperature, run.pressure);
        const Profile momentum = correlation_at(chain.results(), "momentum", kTime);
        harness.expect(run.name, "speed of its centre, %",
                       100 * (centre_of_peaks(momentum, {}) / reach - 1), 2);
        if (run.alpha == 0)
            harness.expect(run.name, "speed of its top, %",
                           100 * (centre_of_peaks(momentum, 0.5) / reach - 1), 2);
        harness.draw(run.name, momentum);
    }
}

}  // namespace

std::vector<Case> chain_correlation_cases() {
    return {
        {"chain_bessel", "A harmonic chain's correlations in space and time", true,
         bessel_correlations},
        {"sound_peak", "It moves at the speed that Gibbs's distribution gives", true, sound_peak}};
}

}  // namespace ejecta::verify
