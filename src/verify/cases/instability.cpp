// Small disturbances that must grow at the rate of linear theory.
#include <fmt/core.h>

#include <cmath>
#include <complex>
#include <numbers>

#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

/// The size of the longest wave along x in the upward velocity: its root mean square over the rows.
double first_mode(const Mesh& mesh) {
    const std::vector<double>& velocity = mesh.records.get("velocity").values("y");
    const auto columns = static_cast<std::size_t>(mesh.axes[0].cells);
    double squares = 0;
    for (std::size_t row = 0; row < velocity.size(); row += columns) {
        std::complex<double> wave;
        for (std::size_t n = 0; n < columns; ++n)
            wave +=
                velocity[row + n] * std::polar(1.0, 2 * std::numbers::pi * static_cast<double>(n) /
                                                        static_cast<double>(columns));
        squares += std::norm(wave);
    }
    return 2 * std::sqrt(squares / static_cast<double>(velocity.size() * columns));
}

/// Its logarithm, over the second half of the run.
Profile follow_mode(Harness& harness, Simulation simulation, double end) {
    constexpr int kReadings = 12;
    Profile growth;
    for (int n = 0; n <= kReadings; ++n) {
        growth.distance.push_back(end * (kReadings + n) / (2 * kReadings));
        simulation.advance(growth.distance.back());
        growth.value.push_back(std::log(first_mode(simulation.snapshot(false).mesh.value())));
    }
    harness.finish(simulation);
    harness.label_axes("time", "log of the mode's size");
    return growth;
}

/// The rates are Blumen's, of 1970.
void shear_layer(Harness& harness) {
    constexpr const char* kLayer = R"j({
        "model": "pic", "particles": {"per_cell": 4}, "boundaries": {"x": "periodic"},
        "grid": {"cells": [32, 64], "lower": [0, 0], "upper": [1, 1]},
        "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
        "regions": [{"material": "gas", "density": 1}], "time": {"end": 36}})j";
    struct Layer {
        double mach;
        double wavenumber;
        double courant;
        double theory;
        double least;
    };
    for (const auto& [mach, k, courant, theory, least] : {Layer{0.1, 0.433, 0.7, 0.187, 0.17},
                                                          {0.1, 0.433, 0.2, 0.187, 0.17},
                                                          {0.5, 0.397, 0.7, 0.141, 0.125},
                                                          {0.5, 0.397, 0.2, 0.141, 0.125}}) {
        const double wavelength = 2 * std::numbers::pi / k;
        const Settings settings{
            {"grid.lower.1", text(-wavelength)},
            {"grid.upper", fmt::format("[{0}, {0}]", wavelength)},
            {"time.courant", text(courant)},
            {"regions.0.pressure", text(1 / (1.4 * mach * mach))},
            {"regions.0.velocity",
             fmt::format(
                 R"j(["tanh(y) - 1e-4*y/2*exp(-y*y/4)*cos({0}*x)/{0}", "1e-4*sin({0}*x)*exp(-y*y/4)"])j",
                 k)}};
        const Profile growth = follow_mode(harness, harness.start(kLayer, settings), 36);
        const std::string run = fmt::format("Mach {}, Courant {}", mach, courant);
        harness.expect(run, fmt::format("growth rate - {}", theory), growth.slope() - theory,
                       theory - least);
        harness.draw(run, growth);
    }
}

/// Rayleigh and Taylor's, from a ripple an eighth as high as the particles are apart.
void ripple(Harness& harness) {
    constexpr const char* kLayers = R"j({
        "model": "pic", "boundaries": {"x": "periodic"}, "gravity": [0, -0.5],
        "grid": {"cells": [32, 64], "lower": [0, -1], "upper": [1, 1]},
        "materials": {"heavy": {"eos": "ideal_gas", "gamma": 1.4}, "light": {"eos": "ideal_gas", "gamma": 1.4}},
        "regions": [{"material": "light", "density": 1, "pressure": "5 - 0.5*y"},
                    {"material": "heavy", "where": "y > 0.002*cos(2*pi*x)", "density": 3, "pressure": "5 - 1.5*y"}],
        "time": {"end": 3}})j";
    const double theory = std::sqrt(0.5 * 0.5 * 2 * std::numbers::pi);
    for (const int count : {4, 9, 16}) {
        const Profile growth =
            follow_mode(harness, harness.start(kLayers, {{"particles.per_cell", text(count)}}), 3);
        const std::string run = fmt::format("{} per cell", count);
        harness.expect(run, "growth rate, %", 100 * (growth.slope() / theory - 1), 10);
        harness.draw(run, growth);
    }
}

}  // namespace

std::vector<Case> instability_cases() {
    return {{"shear_layer", "An unstable shear layer, at Mach 0.1 and 0.5", true, shear_layer},
            {"ripple", "Heavy gas on light, from a ripple finer than the particles", true, ripple}};
}

}  // namespace ejecta::verify
