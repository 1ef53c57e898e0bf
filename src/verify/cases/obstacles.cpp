// Flow past fixed obstacles, and from sides that vary.
#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "exec/math.hpp"
#include "verify/cases/columns.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

constexpr double kGamma = 1.4;
constexpr double kDegree = std::numbers::pi / 180;

/// Of the weak shock that turns a flow by so much.
double shock_angle(double mach, double turn) {
    double low = std::asin(1 / mach);
    double high = 60 * kDegree;
    for (int halving = 0; halving < 60; ++halving) {
        const double angle = (low + high) / 2;
        const double tangent = 2 / std::tan(angle) * (square(mach * std::sin(angle)) - 1) /
                               (square(mach) * (kGamma + std::cos(2 * angle)) + 2);
        (tangent < std::tan(turn) ? low : high) = angle;
    }
    return low;
}

void wedge(Harness& harness) {
    constexpr double kMach = 3;
    constexpr double kTip = 0.25;
    harness.label_axes("x (m)", "pressure at y = 0.5 m (Pa)");
    for (const double degrees : {15.0, 25.0}) {
        const double angle = shock_angle(kMach, degrees * kDegree);
        const double pressure =
            1 + 2 * kGamma / (kGamma + 1) * (square(kMach * std::sin(angle)) - 1);
        const double slope = std::tan(degrees * kDegree);
        Simulation simulation =
            harness.start(R"({
            "model": "pic", "grid": {"cells": [90, 90], "lower": [0, 0], "upper": [1.5, 1.5]},
            "boundaries": {"x": ["inflow", "outflow"], "y": ["wall", "outflow"]}, "particles": {"per_cell": 4},
            "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
            "regions": [{"material": "gas", "density": 1.4, "pressure": 1, "velocity": [3, 0]}, {"obstacle": "wedge"}],
            "time": {"end": 1.2}})",
                          {{"regions.1.where", fmt::format("y < (x - {})*{}", kTip, slope)}});
        const Snapshot end = harness.finish(simulation);
        const Mesh& mesh = end.mesh.value();
        const auto row = [&](std::int64_t j) {
            Profile along;
            for (std::int64_t i = 0; i < mesh.axes[0].cells; ++i) {
                along.distance.push_back(mesh.axes[0].centre(i));
                along.value.push_back(
                    mesh.records.get("pressure").values()[j * mesh.axes[0].cells + i]);
            }
            return along;
        };
        const auto front = [&](std::int64_t j) {
            return row(j).first_crossing((1 + pressure) / 2);
        };
        const std::string name = fmt::format("{} degrees", degrees);
        const double found =
            std::atan2(mesh.axes[1].centre(40) - mesh.axes[1].centre(20), front(40) - front(20));
        harness.expect(name, "shock's angle, degrees", (found - angle) / kDegree, 1);
        const double height = mesh.axes[1].centre(30);
        const Profile behind =
            row(30).between(front(30) + 0.1, std::min(kTip + height / slope - 0.15, 1.4));
        harness.expect(name, "pressure behind it, %", 100 * (behind.mean() / pressure - 1), 3);
        const double load = -simulation.observe().get("wedge.force_y") / (1.5 - kTip);
        harness.expect(name, "pressure on the wedge, %", 100 * (load / pressure - 1), 3);
        harness.draw(name, row(30).between(0, kTip + height / slope - 0.05));
    }
}

void buoyancy(Harness& harness) {
    constexpr double kRadius = 0.17;
    Simulation simulation = harness.start(R"j({
        "model": "pic", "grid": {"cells": [40, 40], "lower": [0, 0], "upper": [1, 1]}, "gravity": [0, -1],
        "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
        "regions": [{"material": "gas", "density": "exp(-y)", "pressure": "exp(-y)"},
                    {"obstacle": "disc", "sphere": {"center": [0.3, 0.5], "radius": 0.17}},
                    {"obstacle": "tower", "box": {"lower": [0.6, 0], "upper": [0.81, 0.5]}}],
        "time": {"end": 3}})j",
                                          {});
    const Snapshot end = harness.finish(simulation);
    const double displaced =
        2 * std::numbers::pi * kRadius * std::cyl_bessel_i(1, kRadius) * std::exp(-0.5);
    harness.expect("atmosphere", "lift on a disc, %",
                   100 * (simulation.observe().get("disc.impulse_y") / 3 / displaced - 1), 2);
    harness.expect("atmosphere", "Mach number",
                   largest_of(end, "gas", "velocity") / std::sqrt(kGamma), 0.01);
}

/// At one speed and one pressure, the flow just carries in what the side had.
void written_inflow(Harness& harness) {
    const Snapshot end = harness.run(R"j({
        "model": "pic", "grid": {"cells": [60, 20], "lower": [0, 0], "upper": [3, 1]},
        "boundaries": {"x": [{"kind": "inflow", "material": "gas", "pressure": 1, "velocity": [2, 0],
                              "density": "1 + 0.4*sin(3*t)*cos(2*pi*y)"}, "outflow"], "y": "periodic"},
        "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
        "regions": [{"material": "gas", "density": 1, "pressure": 1, "velocity": [2, 0]}], "time": {"end": 1.4}})j",
                                     {});
    const std::vector<double> x = column_of(end, "gas", "position", "x");
    const std::vector<double> y = column_of(end, "gas", "position", "y");
    const std::vector<double> density = column_of(end, "gas", "density");
    double worst = 0;
    for (std::size_t n = 0; n < x.size(); ++n) {
        const double entered = std::max(1.4 - x[n] / 2, 0.0);
        worst = std::max(
            worst, std::abs(density[n] - 1 -
                            0.4 * std::sin(3 * entered) * std::cos(2 * std::numbers::pi * y[n])));
    }
    harness.expect("pattern", "largest error of density", worst, 1e-3);
}

}  // namespace

std::vector<Case> obstacle_cases() {
    return {{"wedge", "The oblique shock on a wedge at Mach 3", true, wedge},
            {"buoyancy", "An atmosphere rests round obstacles, and lifts one", true, buoyancy},
            {"written_inflow", "A side writes a pattern into a wind", true, written_inflow}};
}

}  // namespace ejecta::verify
