// The experiments of LA-1557: the gas, the billowing front, the cluster and the field lines.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "verify/cases/columns.hpp"
#include "verify/harness.hpp"
#include "verify/materials_test/standard_tests.hpp"

namespace ejecta::verify {
namespace {

constexpr double kTwoPi = 2 * std::numbers::pi;

std::string bump_points() {
    std::vector<std::string> points;
    double y = -15.5;
    for (const int count : {4, 4, 3, 2, 2, 1}) {
        for (int n = 0; n < count; ++n)
            points.push_back(fmt::format("[{}, {}]", 8.5 + n - count / 2.0, y));
        --y;
    }
    return fmt::format("[{}]", fmt::join(points, ","));
}

/// The references are means over eight seeds of a separate implementation. By t = 4 the lattice has
/// broken up, and the ratio differs from seed to seed.
void bump(Harness& harness) {
    constexpr const char* kVessel =
        R"({"model": "pair_gas", "lattice": {"kind": "square", "cells": [16, 15], "origin": [0, -15]},
        "boundaries": {"x": "wall", "y": ["free", "wall"]}, "force": {"law": "power"}, "nearest": 8,
        "initial": {"jitter": 0.001}, "time": {"end": 8, "step": 0.02}})";
    struct Run {
        const char* name;
        Settings settings;
        std::array<double, 5> reference;
        std::array<double, 5> limit;
    };
    harness.label_axes("time", "Ex / Ey");
    for (const Run& run :
         {Run{"bump", {}, {0.676, 0.577, 0.308, 0.072, 0.043}, {0.02, 0.02, 0.02, 0.016, 0.004}},
          Run{"gravity",
              {{"gravity", "[0, -1]"}},
              {0.113, 0.076, 0.026, 0.0037, 0.0018},
              {0.006, 0.004, 0.003, 0.001, 0.0005}},
          Run{"no bump",
              {{"points", "[]"}},
              {0, 0, 0.0002, 0.031, 0.028},
              {1e-4, 1e-4, 3e-4, 0.014, 0.006}},
          Run{"historical",
              {{"rule", "historical"}},
              {0.375, 0.267, 0.131, 0.037, 0.025},
              {0.06, 0.05, 0.03, 0.012, 0.008}}}) {
        constexpr int kSeeds = 3;
        Profile ratio{{0.5, 1, 2, 4, 8}, std::vector<double>(5)};
        for (int seed = 0; seed < kSeeds; ++seed) {
            Simulation gas = harness.start(
                kVessel, Settings{{"points", bump_points()}, {"seed", text(seed)}} + run.settings);
            for (int n = 0; n < 5; ++n) {
                gas.advance(ratio.distance[n]);
                ratio.value[n] += gas.observe().get("energy_ratio") / kSeeds;
            }
            if (run.settings.empty()) harness.note_energy(gas, 3 * 4e-4);
        }
        for (int n = 0; n < 5; ++n)
            harness.expect(run.name, fmt::format("ratio at t = {}", ratio.distance[n]),
                           ratio.value[n] - run.reference[n], run.limit[n]);
        harness.draw(run.name, ratio);
    }
}

constexpr const char* kFront = R"({"model": "billow", "time": {"end": 2}})";

void front_motion(Harness& harness) {
    for (const auto& [inside, exact, limit] :
         {std::tuple{"constant", 3.0, 1e-12}, {"gas", 2.3925293, 3 * 4e-8}}) {
        Simulation front = harness.start(kFront, {{"inside", inside}});
        harness.finish(front, 1e-6);
        harness.expect(std::string("circle, ") + inside, "radius",
                       front.observe().get("mean_radius") - exact, limit);
    }
    for (const auto& [points, reference] : {std::pair{64, 3.8481}, {256, 3.8714}}) {
        for (const double sign : {1, -1}) {
            Simulation front = harness.start(kFront, {{"points", text(points)},
                                                      {"inside", "constant"},
                                                      {"pressure", text(sign)},
                                                      {"tension", text(sign)},
                                                      {"radius", "1 + 1e-6*cos(4*theta)"},
                                                      {"time", R"({"end": 0.1, "step": 1e-4})"}});
            front.advance();
            const double gain = front.observe().get("amplitude_4") / 1e-6;
            harness.expect(fmt::format("{} points, a = {}", points, sign),
                           sign > 0 ? "frequency" : "growth rate",
                           (sign > 0 ? std::acos(gain) : std::acosh(gain)) / 0.1 - std::sqrt(15),
                           kAllowance * (std::sqrt(15) - reference));
        }
    }
    Simulation wave = harness.start(
        kFront, {{"equation", "third_order"}, {"height", "cos(4*x)"}, {"time.end", "1"}});
    const double s = std::cbrt(16);
    harness.expect(
        "third order", "height",
        column_of(harness.finish(wave, 1e-10), "front", "position", "y")[0] -
            (std::exp(-s) + 2 * std::exp(s / 2) * std::cos(std::numbers::sqrt3 * s / 2)) / 3,
        3e-12);
}

void front_crossing(Harness& harness) {
    for (const auto& [tension, times] : {std::pair{0.0, std::array{1.16, 1.10, 1.10}},
                                         {0.1, {2.12, 2.06, 1.90}},
                                         {-0.1, {0.94, 0.80, 0.72}}}) {
        for (int level = 0; level < 3; ++level) {
            Simulation front = harness.start(kFront, {{"points", text(64 << level)},
                                                      {"tension", text(tension)},
                                                      {"radius", "1 + 0.1*cos(5*theta)"},
                                                      {"time.end", "3"}});
            front.advance();
            // The references have two decimals, and only those without tension have converged.
            harness.expect(fmt::format("a = {}, {} points", tension, 64 << level),
                           "time of crossing", front.progress().time - times[level],
                           tension == 0 ? 0.02 : 0.15);
        }
    }
}

void cluster(Harness& harness) {
    Simulation eight = harness.start(
        R"({"model": "cluster", "softening": 0, "time": {"end": 6.32591398, "step": 6.32591398e-4}, "bodies": [
        {"position": [0.97000436, -0.24308753], "velocity": [0.466203685, 0.43236573]},
        {"position": [-0.97000436, 0.24308753], "velocity": [0.466203685, 0.43236573]},
        {"position": [0, 0], "velocity": [-0.93240737, -0.86473146]}]})",
        {});
    const Snapshot closed = harness.finish(eight, 1e-6);
    harness.expect("figure eight", "closure",
                   std::hypot(column_of(closed, "bodies", "position", "x")[2],
                              column_of(closed, "bodies", "position", "y")[2]),
                   3 * 2e-6);

    constexpr const char* kDisc = R"({"model": "cluster", "time": {"end": 6}})";
    const NamedValues<double> drawn =
        harness
            .start(kDisc, {{"ensemble", "2000"}, {"softening", "0"}, {"subsystems.centers", "[]"}})
            .observe();
    harness.expect("2000 discs", "potential energy",
                   drawn.get("potential_energy") + 0.99 * 16 / (3 * kTwoPi), 3 * 7e-4);

    const Snapshot rigid =
        harness.start(kDisc, {{"spin", "0.7"}, {"drift", "[0.3, -0.2]"}}).snapshot();
    const Profile spin{column_of(rigid, "subsystems", "inertia"),
                       column_of(rigid, "subsystems", "spin", "z")};
    harness.expect("rigid rotation", "spin of subsystems",
                   spin.largest_error([](double inertia) { return 0.7 * inertia; }), 3 * 2e-16);

    Simulation falling = harness.start(kDisc, {});
    harness.finish(falling, 3 * 5e-5);
    harness.expect("collapse", "angular momentum", falling.observe().get("angular_momentum_z"),
                   3 * 1e-15);
}

constexpr const char* kWires =
    R"({"model": "field_lines", "wires": [{"kind": "line", "direction": [0, 0, 1]}], "lines": [{"from": [1, 0, 0]}]})";

void straight_wires(Harness& harness) {
    for (const auto& [integrator, reference] : {std::pair{"heun", 0.077}, {"rk4", 4e-5}}) {
        Simulation line = harness.start(kWires, {{"integrator", integrator},
                                                 {"time.max_steps", "6400"},
                                                 {"time.step", text(kTwoPi / 64)}});
        line.advance();
        harness.expect(integrator, "drift in 100 loops",
                       std::hypot(column_of(line.snapshot(), "lines", "position", "x")[0],
                                  column_of(line.snapshot(), "lines", "position", "y")[0]) -
                           1,
                       kAllowance * reference);
    }
    Simulation skew = harness.start(
        kWires,
        {{"wires",
          R"([{"kind": "line", "direction": [0, 1, 0]}, {"kind": "line", "point": [0, 0, 1], "direction": [1, 0, 0]}])"},
         {"lines.0.from", "[0.5, 0.2, 0.3]"},
         {"sphere.center", "[0, 0, 0.5]"},
         {"time.end", text(20 * kTwoPi)}});
    harness.finish(skew, 3 * 1e-6 / 20);
    harness.expect("skew pair", "first winding", skew.observe().get("winding_0") - 10.124535, 1e-5);
    harness.expect("skew pair", "second winding", skew.observe().get("winding_1") - 9.875465, 1e-5);
    harness.expect("skew pair", "sphere crossings", skew.observe().get("sphere_crossings") - 1, 0);
}

void closed_wires(Harness& harness) {
    Simulation tori = harness.start(
        kWires,
        {{"wires.1", R"({"kind": "ring"})"},
         {"lines", R"([{"from": [1.2, 0, 0]}, {"from": [1.5, 0, 0]}, {"from": [2, 0, 0]}])"},
         {"section", R"({"normal": [0, 0, -1], "most": 1})"},
         {"time", R"({"end": 40, "step": 0.002})"},
         {"path.every", "50"}});
    const Snapshot end = harness.finish(tori, 1e-9);
    for (int n = 0; n < 3; ++n) {
        const double turns = std::atan2(column_of(end, "section", "position", "y")[n],
                                        column_of(end, "section", "position", "x")[n]) /
                             kTwoPi;
        harness.expect(fmt::format("line and ring, {}", n), "ratio of turns",
                       turns - std::array{0.026277, 0.129370, 0.419285}[n], 1e-6);
    }
    const auto flux = [&](std::size_t n) {
        const auto at = [&](const char* axis) {
            return end.species.get("paths").records.get("position").values(axis)[n];
        };
        const double rho = std::hypot(at("x"), at("y"));
        const double k = std::sqrt(4 * rho) / std::hypot(1 + rho, at("z"));
        return std::sqrt(rho) *
               ((2 / k - k) * std::comp_ellint_1(k) - 2 / k * std::comp_ellint_2(k));
    };
    double drift = 0;
    for (std::size_t n = 800; n < 1200; ++n)
        drift = std::max(drift, std::abs(flux(n) / flux(800) - 1));
    harness.expect("line and ring", "flux function", drift, 3 * 5e-11);

    const NamedValues<double> knot =
        harness
            .start(kWires, {{"wires", R"([{"kind": "knot"}, {"kind": "ring", "radius": 2}])"},
                            {"lines.0.from", "[5, 0, 0]"},
                            {"time.end", "0"}})
            .observe();
    harness.expect("trefoil", "linking number", knot.get("linking_0_1") + 3, 1e-11);
}

}  // namespace

std::vector<Case> pasta_ulam_cases() {
    return {{"pasta_ulam", "The bump in a gas of nearest neighbours", true, bump},
            {"billow", "A circle, its ripples, and the third-order equation", true, front_motion},
            {"billow_crossing", "When a lobed front first crosses itself", true, front_crossing},
            {"cluster", "The figure eight, a random disc, and its subsystems", true, cluster},
            {"field_lines", "Straight wires, a ring and a knot", true, [](Harness& harness) {
                 straight_wires(harness);
                 closed_wires(harness);
             }}};
}

}  // namespace ejecta::verify
