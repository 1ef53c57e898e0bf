// Lagrangian flow against exact solutions, and then as the reference for a blast that has none.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "exact/match_exact.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

constexpr const char* kFlow =
    R"({"model": "dashpot", "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}}})";
constexpr std::array kGeometries{"planar", "cylindrical", "spherical"};

std::string layer(double upper, int cells, const std::string& state) {
    return fmt::format(R"({{"material": "gas", "upper": {}, "cells": {}, {}}})", upper, cells,
                       state);
}

Profile of_cells(const Snapshot& snapshot, const char* record) {
    const NamedValues<Record>& records = snapshot.species[0].value.records;
    return {records.get("position").components[0].value, records.get(record).values()};
}

void sod(Harness& harness) {
    constexpr std::array kReferences{5.3e-3, 2.7e-3, 1.3e-3};
    for (int level = 0; level < 3; ++level) {
        const int half = 50 << level;
        Simulation tube = harness.start(
            kFlow,
            {{"layers", fmt::format("[{}, {}]", layer(0.5, half, R"("density": 1, "pressure": 1)"),
                                    layer(1, half, R"("density": 0.125, "pressure": 0.1)"))},
             {"time.end", "0.2"}});
        const exact::ShockTube exact = exact::match_shock_tube(tube.configuration());
        const Snapshot end = harness.finish(tube);
        const Profile density = of_cells(end, "density");
        const Profile width = of_cells(end, "width");
        double error = 0;
        for (int n = 0; n < 2 * half; ++n)
            error += width.value[n] *
                     std::abs(density.value[n] - exact.density(density.distance[n], 0.2));
        harness.expect_refined(level, fmt::format("{} cells", 2 * half), "density L1", error,
                               kAllowance * kReferences[level]);
        if (level != 1) continue;
        harness.label_axes("x", "density");
        harness.draw_exact(0, 1, [&](double x) { return exact.density(x, 0.2); });
        harness.draw("200 cells", density);
    }
}

void noh(Harness& harness) {
    constexpr std::array kReferences{5e-4, 16 - 15.91, 64 - 63.06};
    harness.label_axes("radius", "density");
    for (int d = 0; d < 3; ++d) {
        Simulation flow = harness.start(
            kFlow, {{"geometry", kGeometries[d]},
                    {"materials.gas.gamma", text(5.0 / 3)},
                    {"layers", "[" + layer(1, 400, R"("density": 1, "velocity": -1)") + "]"},
                    {"ends", R"(["wall", "free"])"},
                    {"time.end", "0.6"}});
        const Profile density = of_cells(harness.finish(flow), "density");
        harness.expect(kGeometries[d], "density",
                       density.between(0.1, 0.18).mean() - std::pow(4, d + 1),
                       kAllowance * kReferences[d]);
        harness.expect(kGeometries[d], "shock radius",
                       density.last_crossing(2.5 * std::pow(4, d)) - 0.2, kAllowance * 1e-3);
        harness.draw(kGeometries[d], density);
    }
    harness.draw_exact(0, 0.4, [](double r) { return r < 0.2 ? 64 : std::pow(1 + 0.6 / r, 2); });
}

void sedov(Harness& harness) {
    harness.label_axes("radius", "density");
    // The energies that take the shock to a radius of one: Kamm and Timmes, 2007.
    for (const auto& [d, energy] : {std::pair{1, 0.98404}, {2, 0.851072}}) {
        Simulation flow = harness.start(
            kFlow,
            {{"geometry", kGeometries[d]},
             {"time.end", "1"},
             {"layers",
              fmt::format("[{}, {}]",
                          layer(0.005, 1, fmt::format(R"("density": 1, "energy": {})", energy)),
                          layer(1.2, 239, R"("density": 1)"))}});
        const Profile density = of_cells(harness.finish(flow), "density");
        harness.expect(kGeometries[d], "shock position", flow.observe().get("shock_position") - 1,
                       3 * 7e-4);
        harness.expect(kGeometries[d], "peak density", density.peak() - 6, kAllowance * 0.07);
        const exact::Blast exact = exact::match_blast(flow.configuration());
        if (d == 2)
            harness.draw_exact(0, 1.2, [&](double r) { return exact.solution.at(r, 1).density; });
        harness.draw(kGeometries[d], density);
    }
}

void viscous_shock(Harness& harness) {
    constexpr double kViscosity = 0.01;
    const Snapshot end = harness.run(
        kFlow,
        {{"layers",
          "[" + layer(1, 400, fmt::format(R"("density": 1, "pressure": {})", 1 / 1.4)) + "]"},
         {"viscosity", R"({"linear": 0, "quadratic": 0})"},
         {"viscosity.dynamic", text(kViscosity)},
         {"ends", R"([{"kind": "piston", "speed": 1}, "wall"])"},
         {"time.end", "0.4"}});
    Profile gradient = of_cells(end, "viscous_pressure");
    for (double& value : gradient.value) value *= 3 / (4 * kViscosity);
    const double speed = 0.6 + std::sqrt(0.6 * 0.6 + 1);
    const double exact =
        0.9 * speed * std::pow(std::sqrt(speed) - std::sqrt(speed - 1), 2) / kViscosity;
    harness.expect("piston", "steepest velocity", gradient.peak() - exact, 3 * 0.034);
    harness.label_axes("x", "−du/dx");
    harness.draw("piston", gradient.between(0.65, 0.78));
}

/// RM-2628 set its blast beside Brode's spherical one. The ambient pressure is 1, and the shock's
/// Mach number is 1.6 and 1.25 at the two times.
void counter_pressure(Harness& harness) {
    Simulation sphere = harness.start(
        kFlow, {{"geometry", "spherical"},
                {"time.end", "0.35"},
                {"layers", fmt::format("[{}, {}]", layer(0.125, 60, R"("density": 1, "energy": 1)"),
                                       layer(1, 700, R"("density": 1, "pressure": 1)"))}});
    Simulation pic = harness.start(R"({
        "model": "pic",
        "grid": {"geometry": "axisymmetric", "cells": [80, 80], "lower": [0, 0], "upper": [1, 1]},
        "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
        "regions": [{"material": "gas", "density": 1, "pressure": 1},
                    {"material": "gas", "density": 1, "energy": 0.5, "particles_per_cell": 64,
                     "sphere": {"center": [0, 0], "radius": 0.125}}],
        "time": {"end": 0.35}})",
                                   {});
    harness.label_axes("radius", "pressure");
    for (const double time : {0.14, 0.35}) {
        sphere.advance(time);
        pic.advance(time);
        const Profile reference = cells_of(sphere.snapshot(false).mesh.value(), "pressure");
        const Mesh mesh = pic.snapshot(false).mesh.value();
        const auto front = [](const Profile& pressure) {
            const Profile shell = pressure.between(0.7 * pressure.last_crossing(1.05), 1);
            return shell.last_crossing((shell.peak() + 1) / 2);
        };
        const std::string run = fmt::format("t = {}", time);
        for (const auto& [name, direction] : NamedValues<std::vector<double>>{
                 {"r", {1, 0}}, {"z", {0, 1}}, {"the diagonal", {1, 1}}}) {
            const Profile pressure = ray(mesh, "pressure", {0, 0}, direction).between(0, 1);
            harness.expect(run, "radius on " + name + ", %",
                           100 * (front(pressure) / front(reference) - 1), 2);
            if (direction[0] != direction[1]) continue;
            if (time > 0.3) {
                const auto suction = [](const Profile& profile) {
                    return 1 - profile.between(0.3, 0.55).mean();
                };
                harness.expect(run, "depth of suction, %",
                               100 * (suction(pressure) / suction(reference) - 1), 15);
            }
            harness.draw("pic, " + run, pressure);
        }
        harness.draw("dashpot, " + run, reference);
    }
    harness.note_energy(sphere, 1e-12);
    harness.note_energy(pic, 1e-12);
}

}  // namespace

std::vector<Case> dashpot_cases() {
    return {{"dashpot_sod", "Sod's shock tube, with Lagrangian cells", true, sod},
            {"dashpot_noh", "Cold gas falls onto a plane, a line and a point", true, noh},
            {"dashpot_sedov", "A line blast and a point blast", true, sedov},
            {"dashpot_viscous", "The inside of a viscous shock", true, viscous_shock},
            {"counter_pressure", "A PIC blast into gas under pressure, against the Lagrangian one",
             true, counter_pressure}};
}

}  // namespace ejecta::verify
