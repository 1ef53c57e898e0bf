// Cells that differ in size, or are longer one way than another.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "exact/riemann.hpp"
#include "verify/cases/columns.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

constexpr const char* kGradedGas = R"({
    "model": "pic",
    "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
    "regions": [{"material": "gas", "density": 1.4, "pressure": 1}]})";

void graded_rest(Harness& harness) {
    const NamedValues<const char*> grids{
        {"rings", R"({"geometry": "axisymmetric", "cells": [8, 8], "lower": [0, 0], "upper": [1, 1],
                      "extend": {"lower": [0, -3], "upper": [5, 2], "ratio": 1.15}})"},
        {"shells", R"({"geometry": "spherical", "cells": [8], "lower": [0], "upper": [1],
                       "extend": {"upper": [9], "ratio": 1.15}})"}};
    constexpr int kSteps = 300;
    for (const auto& [name, grid] : grids) {
        const Snapshot end = harness.run(
            kGradedGas,
            {{"grid", grid}, {"particles.sleep_threshold", "0"}, {"time.max_steps", text(kSteps)}});
        harness.expect(name, "Mach number", fastest_component(end),
                       harness.or_round_off(1e-12, kSteps));
    }
}

void graded_sod(Harness& harness) {
    constexpr double kEnd = 0.2;
    const exact::RiemannSolution exact({1, 0, 1}, {0.125, 0, 0.1}, 1.4, 1.4);
    const auto state = [&](double x) { return exact.at((x - 0.5) / kEnd); };
    const NamedValues<const char*> grids{
        {"right half",
         R"({"cells": [200], "lower": [0], "upper": [0.5], "extend": {"upper": [1], "ratio": 1.01}})"},
        {"left half",
         R"({"cells": [200], "lower": [0.5], "upper": [1], "extend": {"lower": [0], "ratio": 1.01}})"}};
    harness.label_axes("x", "density");
    harness.draw_exact(0, 1, [&](double x) { return state(x).density; });
    for (const char* scheme : {"apic", "classic"}) {
        for (const auto& [half, grid] : grids) {
            const Mesh mesh =
                harness
                    .run(kGradedGas,
                         {{"grid", grid},
                          {"scheme", scheme},
                          {"regions", R"([{"material": "gas", "density": 0.125, "pressure": 0.1},
                                 {"material": "gas", "where": "x < 0.5", "density": 1, "pressure": 1}])"},
                          {"time.end", text(kEnd)}})
                    .mesh.value();
            const std::string run = fmt::format("{}, {}", scheme, half);
            const auto expect = [&](const char* what, const Profile& cells, double from, double to,
                                    double right) {
                harness.expect(run, fmt::format("{}, %", what),
                               100 * (cells.between(from, to).mean() / right - 1), 1);
            };
            const Profile density = cells_of(mesh, "density");
            expect("left plateau", density, 0.54, 0.64, state(0.6).density);
            expect("right plateau", density, 0.73, 0.81, state(0.77).density);
            expect("pressure", cells_of(mesh, "pressure"), 0.54, 0.81, state(0.7).pressure);
            expect("velocity", cells_of(mesh, "velocity", "x"), 0.54, 0.81, state(0.7).velocity);
            harness.draw(run, density);
        }
    }
}

/// Noh's plane shock. A slight cross flow gives any mode across the thin cells something to grow
/// from.
void long_cells(Harness& harness) {
    harness.label_axes("x", "density");
    harness.draw_exact(0, 0.3, [](double x) { return x < 0.2 ? 4 : 1; });
    for (const double thickness : {1.0, 0.1, 10.0}) {
        const Mesh mesh =
            harness
                .run(kGradedGas,
                     {{"grid",
                       fmt::format(R"({{"cells": [100, 4], "lower": [0, 0], "upper": [1, {}]}})",
                                   0.04 * thickness)},
                      {"boundaries", R"({"x": ["wall", "open"], "y": "periodic"})"},
                      {"materials.gas.gamma", text(5.0 / 3)},
                      {"regions.0", R"({"material": "gas", "density": 1})"},
                      {"regions.0.velocity",
                       fmt::format(R"j([-1, "1e-4*sin(50*pi*y/{})"])j", thickness)},
                      {"time.end", "0.6"}})
                .mesh.value();
        const Profile density = ray(mesh, "density", {0, 0}, {1, 0}).between(0, 0.3);
        const std::string run = fmt::format("sides of 1 to {}", thickness);
        harness.expect(run, "ripple, %",
                       25 * density.between(0.05, 0.16).largest_error([](double) { return 4; }),
                       1.5);
        harness.expect(run, "overshoot, %", 25 * std::max(density.peak() - 4, 0.0), 4);
        harness.draw(run, density);
    }
}

}  // namespace

std::vector<Case> graded_cases() {
    return {{"graded_rest", "Gas at rest on graded rings and shells", true, graded_rest},
            {"graded_sod", "Sod's tube, with half of it graded", true, graded_sod},
            {"long_cells", "Noh's plane shock in cells of 10 to 1", true, long_cells}};
}

}  // namespace ejecta::verify
