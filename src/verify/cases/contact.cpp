// Bodies that meet, slide and part.
#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "exact/air_cushion.hpp"
#include "verify/cases/columns.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

std::string slab(const char* material, double from, double to, double velocity) {
    return fmt::format(
        R"({{"material": "{}", "box": {{"lower": [{}], "upper": [{}]}}, "velocity": [{}]}})",
        material, from, to, velocity);
}

/// The pulse should be that of no gap at all, but for what trapped air really takes off it.
void fly_across(Harness& harness, double speed, double gap, bool is_in_air) {
    constexpr double kCell = 1e-4;
    constexpr double kFace = 0.008;
    constexpr double kDepth = 0.003;
    constexpr const char* kMetal =
        R"({"eos": "mie_gruneisen", "density": 2700, "c0": 5350, "s": 1.34, "gruneisen": 2})";
    const double shock_speed = 5350 + 1.34 * speed / 2;
    const double plateau = 2700 * shock_speed * speed / 2;
    const double arrival = gap * kCell / speed + kDepth / shock_speed;
    Settings settings{
        {"materials.flyer", kMetal},
        {"materials.target", kMetal},
        {"regions", fmt::format("[{}{}, {}]", is_in_air ? R"({"material": "air"}, )" : "",
                                slab("flyer", 0.004 - gap * kCell, kFace - gap * kCell, speed),
                                slab("target", kFace, 0.016, 0))},
        {"probes.gauge.at", fmt::format("[{}]", kFace + kDepth)},
        {"time.end", text(arrival + 1e-6)}};
    if (is_in_air)
        settings = settings + Settings{{"materials.air", "air"}, {"boundaries.x", "outflow"}};
    Simulation simulation = harness.start(
        R"({"model": "pic", "grid": {"cells": [200], "lower": [0], "upper": [0.02]}, "boundaries": {"x": "open"}})",
        settings);
    Profile gauge;
    std::vector<double> times;
    while (!simulation.finished()) {
        simulation.advance(Simulation::kNever, 1);
        times.push_back(simulation.progress().time);
        gauge.distance.push_back(times.back() - arrival);
        gauge.value.push_back(simulation.observe().get("gauge.pressure") / plateau);
    }
    harness.note_energy(simulation, kRoundOff);
    const std::string name =
        fmt::format("{} m/s, {} {}", speed, gap, is_in_air ? "of air" : "cells");
    const auto pulse = [](const Profile& own) { return own.between(0.2e-6, 0.9e-6).mean(); };
    const exact::AirCushion cushion{speed,       gap * kCell, 0.004,  0.008,
                                    shock_speed, 2700,        101325, 1.4};
    const Profile cushioned{gauge.distance,
                            is_in_air ? cushion.pressures(kDepth, times) : gauge.value};
    harness.expect(name, "pulse, %", 100 * (pulse(gauge) / (is_in_air ? pulse(cushioned) : 1) - 1),
                   1);
    const double lateness =
        gauge.first_crossing(0.5) - (is_in_air ? cushioned.first_crossing(0.5) : 0);
    harness.expect(name, "arrival, cells of flight", lateness * speed / kCell, 0.25);
    if (gap > 4 && speed != 200) harness.draw(name, gauge.between(-0.4e-6, 1e-6));
}

void flyer_with_gap(Harness& harness) {
    harness.label_axes("time after the shock is due (s)", "pressure over the exact one");
    for (const double speed : {50.0, 200.0, 500.0}) {
        for (const double gap : {0.3, 2.5, 10.0}) {
            for (const bool is_in_air : {false, true}) fly_across(harness, speed, gap, is_in_air);
        }
    }
    harness.draw_exact(-0.4e-6, 1e-6, [](double time) { return time > 0 ? 1 : 0; });
}

void plate_leaves_wall(Harness& harness) {
    const Snapshot end = harness.run(R"({
        "model": "pic", "grid": {"cells": [100], "lower": [0], "upper": [0.02]}, "materials": {"plate": "aluminium"},
        "regions": [{"material": "plate", "box": {"lower": [0], "upper": [0.002]}, "velocity": [100]}],
        "time": {"end": 5e-5}})",
                                     {});
    harness.expect("no tension", "momentum lost, %", 100 - mean_velocity(end, "plate", "x"), 0.1);
}

void rebound(Harness& harness) {
    constexpr double kLength = 0.005;
    constexpr double kSpeed = 10;
    constexpr const char* kElastic =
        R"({"eos": "mie_gruneisen", "density": 2700, "c0": 5350, "s": 1.34, "gruneisen": 2,
                                         "shear_modulus": 26e9, "spall_strength": 1e10})";
    const auto run = [&](int cells, const char* low_side, const std::string& regions) {
        return harness.run(
            R"({"model": "pic", "grid": {"lower": [0], "upper": [0.02]}, "time": {"end": 1.2e-5}})",
            {{"grid.cells", fmt::format("[{}]", 4 * cells)},
             {"boundaries.x", fmt::format(R"(["{}", "open"])", low_side)},
             {"materials", fmt::format(R"({{"a": {0}, "b": {0}, "c": {0}}})", kElastic)},
             {"regions", "[" + regions + "]"}});
    };
    const auto bar = [&](const char* name, double from, double velocity) {
        return slab(name, from, from + kLength, velocity);
    };
    for (const auto& [name, side, regions] :
         std::vector<std::tuple<std::string, const char*, std::string>>{
             {"each other", "open", bar("b", 0.00145, kSpeed) + "," + bar("a", 0.00655, -kSpeed)},
             {"rigid side", "rigid", bar("a", 0.00005, -kSpeed)},
             {"obstacle", "open",
              R"({"obstacle": "anvil", "where": "x < 0.00103"},)" + bar("a", 0.00108, -kSpeed)}}) {
        double limit = 6;
        for (const int cells : {50, 100}) {
            const double lost =
                100 * (1 - mean_velocity(run(cells, side, regions), "a", "x") / kSpeed);
            harness.expect(fmt::format("{}, {} cells", name, cells), "speed lost, %", lost, limit);
            limit = std::min(limit, lost);
        }
    }
    const Snapshot row =
        run(50, "open",
            bar("a", 0.00095, kSpeed) + "," + bar("b", 0.006, 0) + "," + bar("c", 0.011, 0));
    harness.expect("a row of three", "the last one's speed, %",
                   100 * (mean_velocity(row, "c", "x") / kSpeed - 1), 6);
}

/// Swegle's (1992).
void rubber_rings(Harness& harness) {
    constexpr const char* kRubber =
        R"({"eos": "mie_gruneisen", "density": 1010, "c0": 852, "s": 0, "gruneisen": 0.001,
                                        "shear_modulus": 161e6, "spall_strength": 1e9})";
    Simulation simulation =
        harness.start(R"j({
        "model": "pic", "grid": {"cells": [200, 30], "lower": [-0.2, 0], "upper": [0.2, 0.06]},
        "boundaries": {"x": "open", "y": ["wall", "open"]}, "particles": {"per_cell": 4},
        "regions": [{"material": "left", "where": "abs(sqrt((x + 0.05)^2 + y^2) - 0.035) < 0.005", "velocity": [50.3, 0]},
                    {"material": "right", "where": "abs(sqrt((x - 0.05)^2 + y^2) - 0.035) < 0.005", "velocity": [-50.3, 0]}],
        "measure": {"fragments": true}, "time": {"end": 4e-3}})j",
                      {{"materials.left", kRubber}, {"materials.right", kRubber}});
    const Snapshot end = harness.finish(simulation);
    harness.expect("rings", "speed lost, %", 100 * (1 - mean_velocity(end, "right", "x") / 50.3),
                   50);
    harness.expect("rings", "pieces, less two",
                   simulation.results().values.get("fragment_count").value - 2, 0);
}

/// Of a soft solid, on ground that is tilted to the grid. Gravity is tilted further.
struct Slope {
    const char* ground;  ///< "body", "obstacle" or "side"
    double tilt;         ///< this and the next are in degrees
    double angle;
    double friction;
    bool is_disc = false;

    /// Over that of gravity.
    [[nodiscard]] double acceleration(Harness& harness) const {
        constexpr double kGravity = 2;
        constexpr double kDegree = std::numbers::pi / 180;
        constexpr const char* kSoft =
            R"({"eos": "mie_gruneisen", "density": 1000, "c0": 100, "s": 1.3, "gruneisen": 1,
                                          "shear_modulus": 6e6, "spall_strength": 1e9})";
        const double along = std::cos(tilt * kDegree);
        const double up = std::sin(tilt * kDegree);
        const std::string kind = ground;
        const double level = kind == "side" ? 0 : 0.6 + 1.6 * up / along;
        const std::string u = fmt::format("((x - 1.6)*{} + (y - {})*{})", along, level, up);
        const std::string v = fmt::format("((y - {})*{} - (x - 1.6)*{})", level, along, up);
        const auto rows = static_cast<int>(24 + 44 * up / along);
        Settings settings{
            {"grid", fmt::format(R"({{"cells": [44, {}], "lower": [0, 0], "upper": [4.4, {}]}})",
                                 rows, rows / 10.0)},
            {"gravity", fmt::format("[{}, {}]", kGravity * std::sin((angle + tilt) * kDegree),
                                    -kGravity * std::cos((angle + tilt) * kDegree))},
            {"materials.block", kSoft},
            {"regions.0.where", is_disc
                                    ? fmt::format("{}^2 + ({} - 0.8)^2 < 0.64", u, v)
                                    : fmt::format("abs({}) < 0.8 && abs({} - 0.3) < 0.3", u, v)}};
        if (kind == "side")
            settings.emplace_back(
                "boundaries.y",
                fmt::format(R"([{{"kind": "rigid", "friction": {}}}, "wall"])", friction));
        if (kind == "obstacle")
            settings.emplace_back(
                "regions.1",
                fmt::format(R"({{"obstacle": "ground", "where": "{} < 0", "friction": {}}})", v,
                            friction));
        if (kind == "body") {
            settings =
                settings +
                Settings{
                    {"materials.ground", kSoft},
                    {"regions.1", fmt::format(R"({{"material": "ground", "where": "{} < 0"}})", v)},
                    {"contacts",
                     fmt::format(R"([{{"between": ["block", "ground"], "friction": {}}}])",
                                 friction)}};
        }
        Simulation simulation = harness.start(
            R"({"model": "pic", "particles": {"per_cell": 4}, "regions": [{"material": "block"}], "time": {"end": 1.2}})",
            settings);
        // Means over two spells, since the block rings.
        constexpr int kSamples = 20;
        constexpr double kSpell = 0.48;
        double gain = 0;
        for (int n = 0; n < 2 * kSamples; ++n) {
            simulation.advance(0.24 + kSpell * (n + 0.5) / kSamples);
            const Snapshot now = simulation.snapshot();
            gain += (n < kSamples ? -1 : 1) * (along * mean_velocity(now, "block", "x") +
                                               up * mean_velocity(now, "block", "y"));
        }
        harness.note_energy(simulation, kRoundOff);
        return gain / kSamples / kSpell / kGravity;
    }

    [[nodiscard]] std::string name() const {
        return fmt::format("{}, tilted {} degrees", ground, tilt);
    }
};

void block_on_slope(Harness& harness) {
    constexpr double kFriction = 0.3;
    const double sliding = 0.5 - kFriction * std::sqrt(0.75);
    const double holding_angle = std::atan(kFriction) * 180 / std::numbers::pi - 8;
    for (const auto& [ground, tilt] :
         std::vector<std::pair<const char*, double>>{{"side", 0},
                                                     {"body", 0},
                                                     {"body", 8},
                                                     {"body", 30},
                                                     {"obstacle", 0},
                                                     {"obstacle", 14}}) {
        const Slope steep{ground, tilt, 30, kFriction};
        harness.expect(steep.name(), "acceleration, %",
                       100 * (steep.acceleration(harness) / sliding - 1), tilt == 0 ? 5 : 20);
        harness.expect(steep.name(), "creep below the limit, g",
                       Slope{ground, tilt, holding_angle, kFriction}.acceleration(harness), 0.005);
    }
}

void rolling_disc(Harness& harness) {
    for (const char* ground : {"body", "obstacle"}) {
        const Slope slope{ground, 0, 30, 0.6, true};
        harness.expect(slope.name(), "acceleration, %", 100 * (3 * slope.acceleration(harness) - 1),
                       6);
    }
}

}  // namespace

std::vector<Case> contact_cases() {
    return {
        {"flyer_with_gap", "A plate strikes another across a gap, in vacuum and in air", true,
         flyer_with_gap},
        {"plate_leaves_wall", "A wall does not hold matter that bears no tension", true,
         plate_leaves_wall},
        {"rebound", "Elastic bars, from each other, a rigid side and an obstacle", true, rebound},
        {"rubber_rings", "Two rings flatten, and rebound whole", false, rubber_rings},
        {"block_on_slope", "Coulomb's friction, along the grid and across it", false,
         block_on_slope},
        {"rolling_disc", "A disc rolls down a slope", false, rolling_disc}};
}

}  // namespace ejecta::verify
