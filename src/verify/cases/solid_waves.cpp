// Plane waves in solids: elastic, plastic, and strong enough to spall.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "config/document.hpp"
#include "exact/elastic_plastic.hpp"
#include "materials/keys.hpp"
#include "verify/cases/columns.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

/// Of the material "it", which must have a constant yield stress.
exact::ElasticPlasticWaves exact_waves(const Simulation& simulation, double piston_speed) {
    const config::Document document(simulation.configuration().json(), "");
    const config::Node it = document.root()["materials"]["it"];
    return exact::elastic_plastic_piston(read_material(it), it["strength"]["yield"].number(),
                                         piston_speed);
}

/// Compression is positive, and distances are from `origin`.
Profile axial_stress(const Snapshot& snapshot, double origin) {
    Profile stress = along_x(snapshot, "it", "stress", "xx");
    for (double& value : stress.value) value = -value;
    for (double& distance : stress.distance) distance -= origin;
    return stress;
}

/// The middle half of the way from `from` to `to`.
void expect_plateau(Harness& harness, const std::string& name, const Profile& stress, double from,
                    double to, double exact) {
    const Profile plateau = stress.between(std::lerp(from, to, 0.25), std::lerp(from, to, 0.75));
    harness.expect(name, "stress behind it, %", 100 * (plateau.mean() / exact - 1), 0.5);
}

/// The solid strikes a wall, which is the piston in its own frame.
void plastic_piston(Harness& harness) {
    constexpr double kSpeed = 100;
    constexpr double kEnd = 2e-6;
    Simulation simulation = harness.start(
        R"({
        "model": "pic", "grid": {"cells": [800], "lower": [0], "upper": [0.02]},
        "boundaries": {"x": ["wall", "open"]},
        "materials": {"it": {"eos": "mie_gruneisen", "density": 2790, "c0": 5330, "s": 1.34, "gruneisen": 2,
                             "shear_modulus": 28.6e9, "spall_strength": 0,
                             "strength": {"model": "von_mises", "yield": 260e6}}},
        "regions": [{"material": "it"}], "time": {}})",
        {{"regions.0.velocity", fmt::format("[{}]", -kSpeed)}, {"time.end", text(kEnd)}});
    const exact::ElasticPlasticWaves waves = exact_waves(simulation, kSpeed);
    const auto& [precursor, shock] = waves;
    simulation.advance(kEnd / 2);
    const Profile early = axial_stress(simulation.snapshot(), -kSpeed * kEnd / 2);
    const Profile late = axial_stress(harness.finish(simulation), -kSpeed * kEnd);

    const auto expect_speed = [&](const char* name, double level, double exact) {
        const double travel = late.last_crossing(level) - early.last_crossing(level);
        harness.expect(name, "speed, %", 100 * (travel / (kEnd / 2) / exact - 1), 1);
    };
    expect_plateau(harness, "precursor", late, shock.speed * kEnd, precursor.speed * kEnd,
                   precursor.stress);
    expect_speed("precursor", precursor.stress / 2, precursor.speed);
    expect_plateau(harness, "plastic shock", late, 0, shock.speed * kEnd, shock.stress);
    expect_speed("plastic shock", (precursor.stress + shock.stress) / 2, shock.speed);
    harness.label_axes("distance (m)", "axial stress (Pa)");
    harness.draw_exact(0, 0.016, [&](double x) { return waves.stress(x, kEnd); });
    harness.draw("apic", late.between(0, 0.016));
}

/// Wilkins's (1964). Until the release catches up, the flyer is a piston at half its speed.
void flying_plate(Harness& harness) {
    constexpr double kFace = 0.005;
    constexpr double kEarly = 0.7e-6;
    constexpr double kLate = 3e-6;
    Simulation simulation = harness.start(R"({
        "model": "pic", "grid": {"cells": [2000], "lower": [0], "upper": [0.05]},
        "materials": {"it": {"eos": "mie_gruneisen", "density": 2785, "c0": 5328, "s": 1.338, "gruneisen": 2,
                             "shear_modulus": 27.6e9, "spall_strength": 1e10,
                             "strength": {"model": "von_mises", "yield": 300e6}}},
        "boundaries": {"x": ["open", "wall"]},
        "regions": [{"material": "it"}, {"material": "it", "where": "x < 0.005", "velocity": [800]}],
        "time": {"end": 5e-6}})",
                                          {});
    const auto [precursor, shock] = exact_waves(simulation, 400);
    simulation.advance(kEarly);
    expect_plateau(harness, "plastic shock", axial_stress(simulation.snapshot(), kFace),
                   400 * kEarly, shock.speed * kEarly, shock.stress);
    simulation.advance(kLate);
    const Snapshot late = simulation.snapshot();
    expect_plateau(harness, "precursor", axial_stress(late, kFace), shock.speed * kLate,
                   precursor.speed * kLate, precursor.stress);

    // The release is elastic first, and so takes the deviator from one side of yield to the other.
    Profile deviator = along_x(late, "it", "stress", "xx");
    const std::vector<double> pressure = column_of(late, "it", "pressure");
    for (std::size_t n = 0; n < pressure.size(); ++n) deviator.value[n] += pressure[n];
    harness.expect("release", "deviator behind it, %",
                   100 * (deviator.peak() / (2 * 300e6 / 3) - 1), 0.5);

    const Profile end = axial_stress(harness.finish(simulation), kFace);
    harness.expect("precursor", "travel, %",
                   100 * (end.last_crossing(precursor.stress / 2) / (precursor.speed * 5e-6) - 1),
                   1);
    harness.label_axes("distance (m)", "axial stress (Pa)");
    harness.draw("apic", end);
}

/// A flyer of copper strikes a target twice as thick. The limits are on acoustic estimates.
void spall(Harness& harness) {
    constexpr const char* kPlates = R"({
        "model": "pic", "grid": {"cells": [400], "lower": [-0.001], "upper": [0.007]},
        "materials": {"it": {"eos": "mie_gruneisen", "density": 8930, "c0": 3940, "s": 1.489, "gruneisen": 2.02,
                             "spall_strength": 1.35e9}},
        "boundaries": {"x": "open"},
        "regions": [{"material": "it", "box": {"lower": [0], "upper": [0.006]}},
                    {"material": "it", "box": {"lower": [0], "upper": [0.002]}, "velocity": [300]}],
        "probes": {"back": {"follow": [0.006]}}, "time": {"end": 3e-6}})";
    const Settings strong{{"materials.it.shear_modulus", "47.7e9"},
                          {"materials.it.strength", R"({"model": "von_mises", "yield": 90e6})"}};
    const auto expect_pull_back = [&](const char* name, const Settings& settings,
                                      double fastest_wave) {
        Simulation simulation = harness.start(kPlates, settings);
        Profile back;
        while (!simulation.finished()) {
            simulation.advance(Simulation::kNever, 2);
            back.distance.push_back(simulation.progress().time);
            back.value.push_back(simulation.observe().get("back.velocity_x"));
        }
        // The shock arrives at 1 µs, and the scab first rings back by 2.6.
        const std::vector<double> pulled = back.between(1.5e-6, 2.6e-6).value;
        const double pull_back =
            back.between(1.1e-6, 1.5e-6).mean() - *std::min_element(pulled.begin(), pulled.end());
        harness.expect(name, "pull-back, %",
                       100 * (pull_back / (1.35e9 / 8930 * (1 / 3940.0 + 1 / fastest_wave)) - 1),
                       15);
        const Snapshot end = harness.finish(simulation);
        harness.expect(name, "1 - greatest damage", 1 - largest_of(end, "it", "damage"), 0);
        harness.draw(name, back);
    };
    harness.label_axes("time (s)", "velocity of the back (m/s)");
    expect_pull_back("no strength", {}, 3940);
    expect_pull_back("strength", strong, std::sqrt(square(3940.0) + 4 * 47.7e9 / (3 * 8930)));
    const Snapshot gentle = harness.run(kPlates, strong + Settings{{"regions.1.velocity", "[50]"}});
    harness.expect("50 m/s", "greatest damage", largest_of(gentle, "it", "damage"), 0);
}

/// Two halves meet, or slide, at a strain of a millionth.
void elastic_wave(Harness& harness) {
    constexpr const char* kStrip = R"({
        "model": "pic", "grid": {"cells": [400, 2], "lower": [-1, 0], "upper": [1, 0.01]},
        "boundaries": {"y": "periodic"}, "particles": {"per_cell": 4}, "materials": {"it": "al_6061_t6"},
        "regions": [{"material": "it"}], "time": {}})";
    constexpr double kStrain = 1e-6;
    struct Wave {
        const char* name;
        const char* velocity;
        const char* stress;
        double modulus;
    };
    constexpr double kLongitudinal = 75.2e9 + 4 * 26e9 / 3;
    harness.label_axes("x (m)", "stress / exact");
    harness.draw_exact(0, 0.5, [](double x) { return x < 0.4 ? 1 : 0; });
    for (const auto& [name, velocity, component, modulus] :
         {Wave{"compression", R"j(["-{}*sign(x)", 0])j", "xx", -kLongitudinal},
          {"tension", R"j(["{}*sign(x)", 0])j", "xx", kLongitudinal},
          {"shear", R"j([0, "{}*sign(x)"])j", "xy", 26e9}}) {
        const double speed = std::sqrt(std::abs(modulus) / 2700);
        const Snapshot end = harness.run(
            kStrip,
            {{"regions.0.velocity", fmt::format(fmt::runtime(velocity), kStrain * speed)},
             {"time.end", text(0.4 / speed)}},
            // Most of the strip only slides, and rounds alike in every step.
            harness.or_round_off(1e-9, 400));
        Profile stress = along_x(end, "it", "stress", component).between(0, 0.5);
        for (double& value : stress.value) value /= kStrain * modulus;
        harness.expect(name, "stress behind it, %",
                       100 * stress.between(0.03, 0.25).largest_error([](double) { return 1; }), 2);
        harness.expect(name, "travel, %", 100 * (stress.mean() * 0.5 / 0.4 - 1), 1);
        const auto row_end =
            std::is_sorted_until(stress.distance.begin(), stress.distance.end(),
                                 [](double x, double last) { return x < last - 0.25; });
        stress.distance.erase(row_end, stress.distance.end());
        stress.value.resize(stress.distance.size());
        harness.draw(name, stress);
    }
}

}  // namespace

std::vector<Case> solid_wave_cases() {
    return {{"plastic_piston", "An elastic precursor and a plastic shock", true, plastic_piston},
            {"flying_plate", "Wilkins's plate: both waves, and their release", true, flying_plate},
            {"spall", "A plate of copper splits where two releases meet", true, spall},
            {"elastic_wave", "Compression, tension and shear at a strain of a millionth", true,
             elastic_wave}};
}

}  // namespace ejecta::verify
