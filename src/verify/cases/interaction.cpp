// Waves that run into each other. The reference is a Godunov scheme on a far finer grid.
#include <fmt/core.h>

#include <cmath>

#include "exact/godunov.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

constexpr int kCells = 400;
constexpr const char* kGasTube = R"({
    "model": "pic", "grid": {"cells": [400], "lower": [0], "upper": [1]},
    "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}}, "time": {}})";

/// The mean size of the error, against the means of the fine cells.
double mean_error(const Profile& coarse, const Profile& fine) {
    const std::size_t ratio = fine.value.size() / coarse.value.size();
    double sum = 0;
    for (std::size_t cell = 0; cell < coarse.value.size(); ++cell) {
        double error = 0;
        for (std::size_t n = 0; n < ratio; ++n)
            error += fine.value[cell * ratio + n] - coarse.value[cell];
        sum += std::abs(error);
    }
    return sum / static_cast<double>(fine.value.size());
}

/// Returns the error of the second-order Godunov scheme on the same grid, beside that of apic.
std::pair<double, double> errors_in(Harness& harness, const exact::GasTube& tube, double end,
                                    const Settings& settings) {
    constexpr int kRefinement = 12;
    const Profile fine = exact::godunov_density(tube, kRefinement * kCells, end);
    const Profile density =
        cells_of(harness.run(kGasTube, settings + Settings{{"time.end", text(end)}}).mesh.value(),
                 "density");
    harness.label_axes("x", "density");
    harness.draw("exact", fine);
    harness.draw("apic", density);
    return {mean_error(density, fine), mean_error(exact::godunov_density(tube, kCells, end), fine)};
}

/// Woodward and Colella's problem of 1984.
void blast_waves(Harness& harness) {
    const auto initial = [](double x) {
        return exact::FlowState{1, 0, x < 0.1 ? 1000 : x < 0.9 ? 0.01 : 100};
    };
    const auto [ours, godunov] = errors_in(
        harness, {1.4, 0, 1, true, initial}, 0.038,
        {{"regions",
          R"([{"material": "gas", "density": 1, "pressure": "x < 0.1 ? 1000 : x < 0.9 ? 0.01 : 100"}])"}});
    harness.expect("apic", "density L1, within Godunov's", ours, godunov);
}

/// Shu and Osher's problem of 1989.
void shu_osher(Harness& harness) {
    constexpr exact::FlowState kShocked{3.857143, 2.629369, 10.33333};
    const auto initial = [&](double x) {
        return x < -4 ? kShocked : exact::FlowState{1 + 0.2 * std::sin(5 * x), 0, 1};
    };
    const auto [ours, godunov] = errors_in(
        harness, {1.4, -5, 5, false, initial}, 1.8,
        {{"grid.lower", "[-5]"},
         {"grid.upper", "[5]"},
         {"boundaries.x", R"(["inflow", "wall"])"},
         {"regions",
          fmt::format(R"j([{{"material": "gas", "density": "1 + 0.2*sin(5*x)", "pressure": 1}},
             {{"material": "gas", "where": "x < -4", "density": {}, "velocity": [{}], "pressure": {}}}])j",
                      kShocked.density, kShocked.velocity, kShocked.pressure)}});
    harness.expect("apic", "density L1", ours, kAllowance * 18e-3);
    harness.expect("apic", "the same, within Godunov's", ours, godunov);
}

}  // namespace

std::vector<Case> interaction_cases() {
    return {
        {"blast_waves", "Woodward and Colella's two blasts, which meet", true, blast_waves},
        {"shu_osher", "Shu and Osher's shock, running into a wave of density", true, shu_osher}};
}

}  // namespace ejecta::verify
