// Dyachenko's particles: his example as printed, and the variant that converges.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "exact/match_exact.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

constexpr const char* kExample = R"({
    "model": "quanta", "material": {"eos": "polytropic", "K": 14, "gamma": 3}, "lower": -200,
    "layers": [{"upper": 0, "density": 1, "velocity": -6}, {"upper": 200, "density": 2, "velocity": 1}],
    "density_shifts": [0, 14], "flux_shifts": [-6, 50], "signal_speed": 14,
    "time": {"end": 10}, "output": {"cells": 8000}})";
constexpr const char* kGas =
    R"({"model": "quanta", "material": {"eos": "ideal_gas", "gamma": 1.4}})";
constexpr const char* kL1 = "density L1";
/// The references are of this very scheme, and should be met closely.
constexpr double kClose = 1.05;

/// The invariants u ± K density each obey Burgers's equation.
double example_density(double x) {
    const double k = std::sqrt(42);
    return (std::clamp(x / 10, k - 6, 1 + 2 * k) - std::clamp(x / 10, -6 - k, 1 - 2 * k)) / (2 * k);
}

/// With the particles' spacing in proportion to the width.
Profile isentropic_density(Harness& harness, double width, const Settings& settings) {
    Simulation flow = harness.start(
        kExample, Settings{{"width", text(width)},
                           {"weights", fmt::format("[{}, {}]", width / 16, width / 2)}} +
                      settings);
    flow.advance();
    return cells_of(flow.snapshot(false).mesh.value(), "density");
}

void as_printed(Harness& harness) {
    const Profile density =
        isentropic_density(harness, 16, {{"scheme", "paper"}, {"time.step", "0.0625"}});
    const char* run = "as printed";
    harness.expect(run, "density L1 less 7.657", l1_error(density, example_density) - 7.657, 2e-3);
    harness.expect(run, "largest error less 0.082", density.largest_error(example_density) - 0.082,
                   1e-3);
    for (const auto& [x, reference] :
         {std::pair{-60, 0.9871}, {0, 0.9143}, {50, 1.3401}, {100, 1.7127}, {140, 1.9381}})
        harness.expect(run, fmt::format("density at {}", x),
                       density.between(x - 0.03, x + 0.03).mean() - reference, 2e-4);
    harness.label_axes("x", "density");
    harness.draw_exact(-200, 200, example_density);
    harness.draw(run, density);
}

/// The errors are held from both sides, since the first series does not fall.
void without_diffusion(Harness& harness) {
    const NamedValues<std::array<double, 3>> references{{"euler", {7.66, 6.11, 7.19}},
                                                        {"rk3", {7.91, 4.90, 3.31}}};
    for (const auto& [integrator, reference] : references) {
        for (int level = 0; level < 3; ++level) {
            const double width = 16 >> level;
            const Profile density = isentropic_density(harness, width,
                                                       {{"scheme", "paper"},
                                                        {"integrator", integrator},
                                                        {"time.step", text(width / 256)}});
            harness.expect(fmt::format("{}, h = {}", integrator, width),
                           fmt::format("density L1 less {}", reference[level]),
                           l1_error(density, example_density) - reference[level], 0.02);
        }
    }
}

void working(Harness& harness) {
    constexpr std::array kReferences{12.5, 7.76, 4.70, 2.79};
    for (int level = 0; level < 4; ++level) {
        const double width = 16 >> level;
        harness.expect_refined(level, fmt::format("h = {}", width), kL1,
                               l1_error(isentropic_density(harness, width, {}), example_density),
                               kClose * kReferences[level]);
    }
}

void collision(Harness& harness) {
    constexpr std::array kReferences{14.0, 6.99, 3.49};
    const auto exact = [](double x) { return std::abs(x) < 70 ? 2.0 : 1.0; };
    Profile density;
    for (int level = 0; level < 3; ++level) {
        const double width = 16 >> level;
        density = isentropic_density(harness, width,
                                     {{"layers.0.velocity", "7"},
                                      {"layers.1.velocity", "-7"},
                                      {"layers.1.density", "1"},
                                      {"density_shifts", "[0, 28]"},
                                      {"flux_shifts", "[0, 63]"},
                                      {"signal_speed", "13.5"},
                                      {"time.step", text(width / 64)}});
        harness.expect_refined(level, fmt::format("h = {}", width), kL1, l1_error(density, exact),
                               kClose * kReferences[level]);
    }
    harness.expect("h = 4", "plateau", density.between(10, 50).mean() - 2, 1e-3);
    harness.expect("h = 4", "overshoot", density.peak() - 2, kAllowance * 0.07);
    harness.label_axes("x", "density");
    harness.draw_exact(-120, 120, exact);
    harness.draw("h = 4", density.between(-120, 120));
}

void sod(Harness& harness) {
    constexpr std::array kReferences{0.0184, 0.0119, 0.0076};
    for (int level = 0; level < 3; ++level) {
        Simulation tube = harness.start(
            kGas,
            {{"width", text(0.02 / (1 << level))},
             {"signal_speed", "1.93"},
             {"time.end", "0.2"},
             {"layers",
              R"([{"upper": 0.5, "density": 1, "pressure": 1}, {"upper": 1, "density": 0.125, "pressure": 0.1}])"}});
        const exact::ShockTube exact = exact::match_shock_tube(tube.configuration());
        const Snapshot end = harness.finish(tube);
        const std::string run = fmt::format("h = 1/{}", 50 << level);
        harness.expect_refined(level, run, kL1, exact.error(end), kClose * kReferences[level]);
        if (level < 2) continue;
        harness.expect(run, "pressure between",
                       cells_of(end.mesh.value(), "pressure").between(0.55, 0.8).mean() -
                           exact.solution.star_pressure(),
                       3 * 3e-4);
        harness.label_axes("x", "density");
        harness.draw_exact(0, 1, [&](double x) { return exact.density(x, 0.2); });
        harness.draw(run, cells_of(end.mesh.value(), "density"));
    }
}

void wave(Harness& harness) {
    const auto error = [&](int widths, double diffusion) {
        const Snapshot end = harness.run(
            kGas,
            {{"width", text(1.0 / widths)},
             {"diffusion", text(diffusion)},
             {"ends", "periodic"},
             {"time.end", "1"},
             {"layers",
              R"json([{"upper": 1, "density": "1 + 0.2*sin(2*pi*x)", "velocity": 1, "pressure": 1}])json"}});
        return l1_error(cells_of(end.mesh.value(), "density"),
                        [](double x) { return 1 + 0.2 * std::sin(2 * std::numbers::pi * x); });
    };
    harness.expect_refined(0, "no diffusion, 1/16", kL1, error(16, 0), kAllowance * 5.3e-3);
    harness.expect_refined(1, "no diffusion, 1/32", kL1, error(32, 0), 3 * 1.4e-3);
    harness.expect("h = 1/32", kL1, error(32, 0.1), kAllowance * 3.2e-2);
}

}  // namespace

std::vector<Case> quanta_cases() {
    return {
        {"quanta_paper", "Dyachenko's example, as printed", true, as_printed},
        {"quanta_undamped", "The same refined, which does not converge", false, without_diffusion},
        {"quanta_example", "The same with the working variant", true, working},
        {"quanta_collision", "Two streams of isentropic gas collide", true, collision},
        {"quanta_sod", "Sod's shock tube, with three kinds of particle", true, sod},
        {"quanta_wave", "A wave of density goes once round", true, wave}};
}

}  // namespace ejecta::verify
