// Sides that let waves and flow leave: absorbing, outflow and far.
#include <fmt/core.h>

#include <cmath>

#include "exact/riemann.hpp"
#include "verify/cases/columns.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

/// Its speed of sound is 1, and so is a cell.
constexpr const char* kStillGas = R"({
    "model": "pic", "grid": {"cells": [100], "lower": [0], "upper": [100]},
    "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
    "regions": [{"material": "gas", "density": 1.4, "pressure": 1}]})";

constexpr const char* kAir = R"({
    "model": "pic",
    "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
    "regions": [{"material": "gas", "density": 1.225, "pressure": 101325}]})";

constexpr double kWaveStrain = 1e-4;

/// A sound wave of this shape, which runs along `direction`.
Settings sound_wave(const std::string& shape, const std::vector<double>& direction) {
    const std::string strain = fmt::format("{}*{}", kWaveStrain, shape);
    Settings settings{{"regions.0.density", "1.4*(1 + " + strain + ")"},
                      {"regions.0.pressure", "1 + 1.4*" + strain},
                      {"regions.0.velocity", "[]"}};
    for (std::size_t a = 0; a < direction.size(); ++a)
        settings.emplace_back(fmt::format("regions.0.velocity.{}", a),
                              fmt::format("{}*{}", direction[a], strain));
    return settings;
}

/// What is left once a pulse 10 cells wide has had the time to come back.
void plane_echo(Harness& harness) {
    const Settings pulse = sound_wave("exp(-((x - 60)/5)^2)", {1});
    const Settings growing{{"grid.extend", R"({"upper": [216], "ratio": 1.03})"},
                           {"time.end", "330"}};
    harness.label_axes("x, in cells", "echo over the pulse's height");
    for (const std::string kind : {"absorbing", "outflow"}) {
        for (const bool is_graded : {false, true}) {
            const Settings side{{"boundaries.x", R"(["wall", ")" + kind + R"("])"},
                                {"time.end", "80"}};
            Profile echo =
                cells_of(harness.run(kStillGas, pulse + side + (is_graded ? growing : Settings{}))
                             .mesh.value(),
                         "pressure");
            for (double& value : echo.value) value = (value - 1) / (1.4 * kWaveStrain);
            const std::string run = kind + (is_graded ? ", graded" : "");
            harness.expect(run, "echo, %", 100 * echo.largest_error([](double) { return 0; }),
                           is_graded ? 4 : 2);
            harness.draw(run, echo);
        }
    }
}

/// A dashpot returns (1 - cos a) / (1 + cos a) of a wave that comes at the angle a.
void oblique_echo(Harness& harness) {
    const double along = std::sqrt(0.5);
    const Settings packet =
        sound_wave("exp(-((x - 130)/40)^2)*cos(2*pi*(x + y)/24)", {along, along}) +
        Settings{{"grid", R"({"cells": [260, 24], "lower": [0, 0], "upper": [260, 24]})"},
                 {"particles.per_cell", "4"},
                 {"time.end", text(260 / along)}};
    const auto energy_left = [&](const std::string& kind) {
        Simulation simulation = harness.start(
            kStillGas, packet + Settings{{"boundaries", R"({"x": ["wall", ")" + kind +
                                                            R"("], "y": "periodic"})"}});
        static_cast<void>(harness.finish(simulation));
        return simulation.observe().get("kinetic_energy");
    };
    const double echo = std::sqrt(energy_left("absorbing") / energy_left("wall"));
    harness.expect("absorbing", "echo at 45 degrees, %", 100 * echo,
                   100 * (1 - along) / (1 + along) + 3);
}

void sides_at_rest(Harness& harness) {
    constexpr int kSteps = 600;
    const Settings rings{
        {"grid",
         R"({"geometry": "axisymmetric", "cells": [8, 16], "lower": [0, 0], "upper": [8, 16],
                                      "extend": {"upper": [16, 16], "ratio": 1.1}})"},
        {"particles.sleep_threshold", "0"},
        {"time.max_steps", text(kSteps)}};
    const Settings atmosphere{{"grid.geometry", "cartesian"},
                              {"gravity", "[0, -0.005]"},
                              {"regions.0.density", "1.4*exp(-0.007*y)"},
                              {"regions.0.pressure", "exp(-0.007*y)"}};
    for (const char* kind : {"absorbing", "outflow"}) {
        const auto sides = [&](const char* across, const char* up) {
            return Settings{
                {"boundaries",
                 fmt::format(R"({{"{0}": ["wall", "{2}"], "{1}": "{2}"}})", across, up, kind)}};
        };
        harness.expect(fmt::format("{}, pressure", kind), "Mach number",
                       fastest_component(harness.run(kStillGas, rings + sides("r", "z"))),
                       harness.or_round_off(1e-12, kSteps));
        // A tenth of what gravity gives while sound crosses a cell.
        harness.expect(
            fmt::format("{}, gravity", kind), "Mach number",
            fastest_component(harness.run(kStillGas, rings + atmosphere + sides("x", "y"))), 5e-4);
    }
}

void outflow_wind(Harness& harness) {
    for (const std::string scheme : {"apic", "classic"}) {
        for (const double mach : {0.3, 2.0}) {
            // In slow flow that scheme's round-off grows a millionfold in this time, between any
            // sides.
            if (scheme == "classic" && mach < 1 && harness.is_mixed()) continue;
            Simulation simulation = harness.start(
                kStillGas,
                {{"scheme", scheme},
                 {"grid", R"({"cells": [16, 12], "lower": [0, 0], "upper": [16, 12]})"},
                 {"boundaries", R"({"x": "outflow", "y": "outflow"})"},
                 {"regions.0.velocity", fmt::format("[{}, {}]", 0.8 * mach, -0.6 * mach)},
                 {"time.end", text(10 * 20 / mach)}});
            const double mass = simulation.observe().get("mass");
            const Mesh mesh = harness.finish(simulation).mesh.value();
            const std::string run = fmt::format("{}, Mach {}", scheme, mach);
            const double limit = harness.or_round_off(1e-9, 2000);
            const auto change = [&](const char* field, const char* component, double first) {
                const std::vector<double>& values = mesh.records.get(field).values(component);
                return Profile{values, values}.largest_error([=](double) { return first; });
            };
            harness.expect(run, "change of pressure", change("pressure", "", 1), limit);
            harness.expect(run, "change of velocity", change("velocity", "x", 0.8 * mach), limit);
            harness.expect(run, "change of mass", simulation.observe().get("mass") / mass - 1,
                           limit);
        }
    }
}

/// Sod's shock leaves at t = 28.5, and its contact at 54. The plateau must stay as it was.
void outflow_shock(Harness& harness) {
    const double plateau =
        exact::RiemannSolution({1, 0, 1}, {0.125, 0, 0.1}, 1.4, 1.4).star_pressure();
    harness.label_axes("x, in cells", "pressure");
    harness.draw_exact(55, 100, [=](double) { return plateau; });
    for (const char* scheme : {"apic", "classic"}) {
        const Profile pressure = cells_of(
            harness
                .run(kStillGas,
                     {{"scheme", scheme},
                      {"boundaries.x", "outflow"},
                      {"regions", R"([{"material": "gas", "density": 0.125, "pressure": 0.1},
                             {"material": "gas", "where": "x < 50", "density": 1, "pressure": 1}])"},
                      {"time.end", "70"}})
                .mesh.value(),
            "pressure");
        harness.expect(scheme, "plateau, %", 100 * (pressure.between(60, 98).mean() / plateau - 1),
                       2);
        harness.draw(scheme, pressure);
    }
}

struct Gauge {
    Profile excess;  ///< over the first pressure, against time
    std::int64_t grid_changes;
};

Gauge read_gauge(Harness& harness, const Settings& settings) {
    Simulation simulation = harness.start(kAir, settings);
    const double first = simulation.observe().get("g.pressure");
    Profile excess;
    while (!simulation.finished()) {
        simulation.advance(Simulation::kNever, 1);
        excess.distance.push_back(simulation.progress().time);
        excess.value.push_back(simulation.observe().get("g.pressure") - first);
    }
    harness.note_energy(simulation, kRoundOff);
    return {excess, simulation.counters().get("grid_changes")};
}

/// A kilogram of TNT on the ground, against the same burst along one radius.
void air_blast(Harness& harness) {
    const auto burst = [](const char* centre, double energy) {
        return Settings{
            {"regions.1", fmt::format(R"({{"material": "gas", "density": 1.225, "energy": {},
                                                      "sphere": {{"center": {}, "radius": 0.6}}}})",
                                      energy, centre)},
            {"time.end", "0.04"}};
    };
    const Profile reference =
        read_gauge(
            harness,
            burst("[0]", 8.4e6) +
                Settings{
                    {"grid",
                     R"({"geometry": "spherical", "cells": [96], "lower": [0], "upper": [20]})"},
                    {"probes.g.at", "[8]"}})
            .excess;
    harness.label_axes("time (s)", "overpressure at 8 m (Pa)");
    harness.draw("spherical", reference);
    const Profile found =
        read_gauge(
            harness,
            burst("[0, 0]", 4.2e6) +
                Settings{
                    {"grid",
                     R"({"geometry": "axisymmetric", "cells": [48, 48], "lower": [0, 0], "upper": [10, 10]})"},
                    {"boundaries", R"({"r": ["axis", "outflow"], "z": ["wall", "outflow"]})"},
                    {"probes.g.at", "[8, 0]"}})
            .excess;
    harness.draw("rings", found);
    harness.expect("rings", "peak, %", 100 * (found.peak() / reference.peak() - 1), 20);
    harness.expect("rings", "last overpressure, kPa", found.value.back() / 1000, 2);
}

/// Against a periodic box that is too wide for the blast to cross.
void far_wind(Harness& harness) {
    const Settings blast{
        {"regions.0.velocity", "[10, 0]"},
        {"regions.1", R"({"material": "gas", "sphere": {"center": [0, 0], "radius": 0.2},
                          "density": 1.2, "pressure": 1e6, "velocity": [10, 0]})"},
        {"probes.g.at", "[0.6, 0]"},
        {"time.end", "0.002"}};
    const Gauge wide = read_gauge(
        harness,
        blast + Settings{{"grid", R"({"cells": [64, 32], "lower": [-2, 0], "upper": [2, 2]})"},
                         {"boundaries.x", "periodic"}});
    const Gauge found = read_gauge(
        harness,
        blast + Settings{{"grid", R"({"cells": [32, 32], "lower": [-1, 0], "upper": [1, 2]})"},
                         {"boundaries", R"({"x": "far", "y": ["wall", "far"]})"}});
    harness.label_axes("time (s)", "overpressure (Pa)");
    harness.draw("wide box", wide.excess);
    harness.draw("far sides", found.excess);
    harness.expect("far sides", "peak, %", 100 * (found.excess.peak() / wide.excess.peak() - 1), 2);
    harness.expect("far sides", "doublings, less one", static_cast<double>(found.grid_changes - 1),
                   0);
}

/// A burst reaches the sides after 5 s. The weak one is less than the settling of the air.
void far_atmosphere(Harness& harness) {
    const Settings air{
        {"grid",
         R"({"geometry": "axisymmetric", "cells": [32, 32], "lower": [0, 0], "upper": [2000, 2000]})"},
        {"boundaries", R"({"r": ["axis", "far"], "z": ["wall", "far"]})"},
        {"gravity", "[0, -9.81]"},
        {"regions.0",
         R"j({"material": "gas", "density": "1.225*exp(-z/8400)", "specific_internal_energy": 206010})j"},
        {"probes.g.at", "[600, 0]"}};
    const Gauge still = read_gauge(harness, air + Settings{{"time.end", "20"}});
    harness.expect("no burst", "doublings", static_cast<double>(still.grid_changes), 0);
    const auto burst = [&](double energy) {
        return read_gauge(
            harness,
            air +
                Settings{
                    {"regions.1",
                     R"j({"material": "gas", "sphere": {"center": [0, 0], "radius": 150}, "density": "1.225*exp(-z/8400)"})j"},
                    {"regions.1.specific_internal_energy", text(206010 + energy)},
                    {"time.end", "8"}});
    };
    const Gauge weak = burst(462);
    harness.expect("226 Pa", "doublings", static_cast<double>(weak.grid_changes), 1);
    harness.expect("226 Pa", "swing, Pa", weak.excess.largest_error([](double) { return 0; }), 40);
    harness.expect("23 kPa", "doublings, less one",
                   static_cast<double>(burst(46200).grid_changes - 1), 0);
}

}  // namespace

std::vector<Case> side_cases() {
    return {{"plane_echo", "A pulse that leaves through an absorbing or outflow side", true,
             plane_echo},
            {"oblique_echo", "A wave that meets one at 45 degrees", true, oblique_echo},
            {"sides_at_rest", "Gas at rest beside them, under pressure and gravity", true,
             sides_at_rest},
            {"outflow_wind", "A wind that crosses the grid ten times", true, outflow_wind},
            {"outflow_shock", "Sod's shock and contact leave the tube", true, outflow_shock},
            {"air_blast", "A blast in open air", true, air_blast},
            {"far_wind", "A blast in a wind, with far sides", true, far_wind},
            {"far_atmosphere", "An atmosphere with far sides, with a burst and without", true,
             far_atmosphere}};
}

}  // namespace ejecta::verify
