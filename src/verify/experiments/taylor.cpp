// Johnson and Cook's bars, which strike a rigid anvil end on.
#include <fmt/core.h>

#include "run/examples.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

constexpr const char* kTaylorCredit =
    "G. R. Johnson and W. H. Cook, 7th International Symposium on Ballistics (1983), from B. "
    "Banerjee's collection (bbanerjee/HighRateExptData, MIT licence).";

/// In mm. The foot and the bulge are diameters, at the anvil and at a fifth of the first length.
struct BarShape {
    double length;
    double foot;
    double bulge;
};

struct Shot {
    const char* material;
    double first_length;
    double speed;
    BarShape measured;

    [[nodiscard]] std::string name() const { return fmt::format("{}, {} m/s", material, speed); }
};

constexpr std::array kShots{Shot{"copper_ofhc", 25.4, 130, {19.56, 9.906, 8.92}},
                            Shot{"copper_ofhc", 25.4, 146, {18.69, 10.67, 9.3}},
                            Shot{"copper_ofhc", 25.4, 190, {16.21, 13.56, 10.1}},
                            Shot{"steel_4340", 25.4, 208, {22.48, 11.1, 8.32}},
                            Shot{"steel_4340", 12.7, 282, {10.71, 10.4, 8.7}},
                            Shot{"steel_4340", 8.1, 343, {6.545, 12, 9.5}}};

/// Its surface is where the bulk density is half the greatest. The last axis is the bar's.
BarShape fire(Harness& harness, const Shot& shot, const Settings& more = {}) {
    Simulation simulation =
        harness.start(Configuration::from_text(run::example("taylor"), "taylor"),
                      Settings{{"materials.bar", shot.material},
                               {"regions.0.box.upper.1", text(1e-3 * shot.first_length)},
                               {"regions.0.velocity.1", text(-shot.speed)}} +
                          more);
    const Mesh mesh = harness.finish(simulation).mesh.value();
    const auto reach = [&](double radius, double height, bool is_upwards) {
        std::vector<double> origin(mesh.axes.size());
        std::vector<double> direction(mesh.axes.size());
        origin.front() = 1e-3 * radius;
        origin.back() = 1e-3 * height;
        (is_upwards ? direction.back() : direction.front()) = 1;
        return 1e3 * ray(mesh, "bulk_density", origin, direction).front();
    };
    constexpr double kHalfRadius = 1.9;
    return {reach(kHalfRadius, 0, true), 2 * reach(0, 0, false),
            2 * reach(0, shot.first_length / 5, false)};
}

void taylor_bars(Harness& harness) {
    Profile measured;
    Profile computed;
    for (const Shot& shot : kShots) {
        const BarShape shape = fire(harness, shot);
        harness.compare(shot.name(), "length, mm", shot.measured.length, shape.length, 7);
        harness.compare(shot.name(), "foot, mm", shot.measured.foot, shape.foot, 15);
        harness.compare(shot.name(), "bulge, mm", shot.measured.bulge, shape.bulge, 15);
        measured.distance.push_back(shot.speed);
        measured.value.push_back(shot.measured.length / shot.first_length);
        computed.value.push_back(shape.length / shot.first_length);
    }
    computed.distance = measured.distance;
    harness.credit(kTaylorCredit);
    harness.label_axes("speed (m/s)", "length / first length");
    harness.draw("measured", measured);
    harness.draw("copper_ofhc", computed.between(0, 200));
    harness.draw("steel_4340", computed.between(200, 400));
}

void taylor_quarter(Harness& harness) {
    const Shot& shot = kShots[2];
    const BarShape quarter = fire(
        harness, shot,
        {{"grid",
          R"({"cells": [18, 18, 44], "lower": [0, 0, 0], "upper": [0.01143, 0.01143, 0.02794]})"},
         {"boundaries", R"({"x": ["wall", "open"], "y": ["wall", "open"], "z": ["wall", "open"]})"},
         {"particles.per_cell", "8"},
         {"regions.0.box", "null"},
         {"regions.0.cylinder", R"({"from": [0, 0, 0], "to": [0, 0, 0.0254], "radius": 0.00381})"},
         {"regions.0.velocity", fmt::format("[0, 0, {}]", -shot.speed)}});
    harness.credit(kTaylorCredit);
    harness.compare(shot.name(), "length, mm", shot.measured.length, quarter.length, 7);
    harness.compare(shot.name(), "foot, mm", shot.measured.foot, quarter.foot, 15);
    harness.expect(shot.name(), "length / rings', %",
                   100 * (quarter.length / fire(harness, shot).length - 1), 2);
}

}  // namespace

std::vector<Case> taylor_cases() {
    return {{"taylor", "Bars of copper and steel against an anvil, at 130 to 343 m/s", true,
             taylor_bars},
            {"taylor_3d", "A quarter of one of them in 3D", false, taylor_quarter}};
}

}  // namespace ejecta::verify
