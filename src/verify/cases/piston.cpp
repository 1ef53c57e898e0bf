// Steady shocks, against the Rankine-Hugoniot conditions. Lengths are in cells.
#include <fmt/core.h>

#include <cmath>

#include "config/document.hpp"
#include "exact/hugoniot.hpp"
#include "exact/roots.hpp"
#include "materials/keys.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

/// Matter streams in from the right, against a wall: a piston, seen from the piston.
constexpr const char* kStream = R"({
    "model": "pic", "grid": {"cells": [140], "lower": [0], "upper": [140]},
    "boundaries": {"x": ["wall", "inflow"]}, "regions": [{"material": "it"}], "time": {}})";

struct Matter {
    std::string json;
    double energy = 0;

    [[nodiscard]] NamedMaterial material() const {
        const config::Document document(R"({"it": )" + json + "}", "");
        return read_materials(document.root())[0];
    }

    [[nodiscard]] exact::FlowState shocked(double velocity) const {
        const NamedMaterial own = material();
        return exact::behind_shock(own.eos, own.density, energy, velocity);
    }

    /// Relative to the matter ahead.
    [[nodiscard]] double shock_speed(double velocity) const {
        return velocity / (1 - material().density / shocked(velocity).density);
    }

    [[nodiscard]] Settings settings(const std::string& scheme) const {
        return {{"scheme", scheme},
                {"materials.it", json},
                {"regions.0.specific_internal_energy", text(energy)}};
    }
};

Matter gas(double gamma, double energy) {
    return {fmt::format(R"({{"eos": "ideal_gas", "gamma": {}, "density": 1}})", gamma), energy};
}

Matter metal(const char* name) { return {fmt::format("\"{}\"", name)}; }

struct ShockErrors {
    double speed;  ///< this, the overshoot and the density are in per cent
    double width;
    double overshoot;
    double density = 0.005;
};

struct Piston {
    std::string name;
    Matter matter;
    double velocity;
    ShockErrors apic;
    ShockErrors classic;
};

Profile scaled(Profile profile, double unit) {
    for (double& value : profile.value) value /= unit;
    return profile;
}

/// The slope of a straight line fitted to the shock's path, over the last 70 % of the run.
double follow_shock(Simulation& simulation, double end_time, double pressure) {
    Profile path;
    for (simulation.advance(0.3 * end_time); !simulation.finished();) {
        simulation.advance(Simulation::kNever, 7);
        path.distance.push_back(simulation.progress().time);
        path.value.push_back(cells_of(simulation.snapshot(false).mesh.value(), "pressure")
                                 .last_crossing(pressure / 2));
    }
    return path.slope();
}

Mesh check_piston(Harness& harness, const Piston& piston, const std::string& scheme) {
    const bool apic = scheme == "apic";
    const exact::FlowState exact = piston.matter.shocked(piston.velocity);
    const double speed = piston.matter.shock_speed(piston.velocity) - piston.velocity;
    Settings settings = piston.matter.settings(scheme);
    settings.insert(settings.end(), {{"regions.0.velocity", "[" + text(-piston.velocity) + "]"},
                                     {"time.end", text(100 / speed)}});
    Simulation simulation = harness.start(kStream, settings);
    const double found_speed = follow_shock(simulation, 100 / speed, exact.pressure);
    Mesh mesh = harness.finish(simulation).mesh.value();
    const Profile pressure = scaled(cells_of(mesh, "pressure"), exact.pressure);

    const std::string run = scheme + ", " + piston.name;
    const ShockErrors& reference = apic ? piston.apic : piston.classic;
    harness.expect(run, "shock speed, %", 100 * (found_speed / speed - 1),
                   kAllowance * reference.speed);
    harness.expect(run, "10-90 % width, cells",
                   pressure.last_crossing(0.1) - pressure.last_crossing(0.9),
                   kAllowance * reference.width);
    harness.expect(run, "overshoot, %", 100 * std::fmax(pressure.between(20, 140).peak() - 1, 0),
                   kAllowance * reference.overshoot);
    harness.expect(run, "plateau density, %",
                   100 * (cells_of(mesh, "density").between(20, 80).mean() / exact.density - 1),
                   kAllowance * reference.density);
    harness.expect(run, "pressure noise, %", 100 * pressure.between(20, 80).deviation(),
                   kAllowance * (apic ? 0.06 : 0.6));
    return mesh;
}

Case piston_case(const char* name, const char* summary, const std::vector<Piston>& pistons) {
    return {name, summary, true, [pistons](Harness& harness) {
                const Piston& drawn = pistons.back();
                const double plateau = drawn.matter.shocked(drawn.velocity).pressure;
                harness.label_axes("cells from the wall, " + drawn.name, "pressure / exact");
                harness.draw_exact(0, 140, [](double x) { return x < 100 ? 1 : 0; });
                for (const Piston& piston : pistons) {
                    for (const char* scheme : {"apic", "classic"}) {
                        const Mesh mesh = check_piston(harness, piston, scheme);
                        if (&piston == &drawn)
                            harness.draw(scheme, scaled(cells_of(mesh, "pressure"), plateau));
                    }
                }
            }};
}

void noh(Harness& harness) {
    const Piston piston{"Noh", gas(5.0 / 3, 0), 1, {0.03, 1.9, 0.5, 0.01}, {0.08, 2.5, 1.2}};
    harness.label_axes("cells from the wall", "density");
    harness.draw_exact(0, 140, [](double x) { return x < 100 ? 4 : 1; });
    for (const auto& [scheme, reference] : NamedValues<double>{{"apic", 26}, {"classic", 28}}) {
        const Profile density = cells_of(check_piston(harness, piston, scheme), "density");
        harness.expect(scheme + ", Noh", "wall density, %", 100 * (density.value[0] / 4 - 1),
                       kAllowance * reference);
        harness.draw(scheme, density);
    }
}

void moving_piston(Harness& harness) {
    const Matter matter = gas(1.4, 1e-4);
    const exact::FlowState exact = matter.shocked(1);
    const double speed = matter.shock_speed(1);
    constexpr double kEnd = 400;
    harness.label_axes("cells", "pressure");
    harness.draw_exact(kEnd - 20, 500,
                       [&](double x) { return x > kEnd && x < speed * kEnd ? exact.pressure : 0; });
    for (const char* scheme : {"apic", "classic"}) {
        Settings settings = matter.settings(scheme);
        settings.insert(settings.end(),
                        {{"grid", R"({"cells": [500], "lower": [0], "upper": [500]})"},
                         {"boundaries.x", R"(["piston", "wall"])"},
                         {"piston.speed", "1"},
                         {"time.end", text(kEnd)}});
        Simulation simulation = harness.start(kStream, settings);
        const double found_speed = follow_shock(simulation, kEnd, exact.pressure);
        const Profile pressure = cells_of(harness.finish(simulation).mesh.value(), "pressure");
        harness.expect(scheme, "shock speed, %", 100 * (found_speed / speed - 1), 0.5);
        harness.expect(
            scheme, "plateau pressure, %",
            100 * (pressure.between(kEnd + 10, speed * kEnd - 10).mean() / exact.pressure - 1), 1);
        harness.expect(scheme, "work, %",
                       100 * (simulation.observe().get("work") / (exact.pressure * kEnd) - 1), 1);
        harness.draw(scheme, pressure.between(kEnd - 20, 500));
    }
}

void iron_on_aluminium(Harness& harness) {
    constexpr double kSpeed = 20000;
    constexpr double kSurface = 120;
    constexpr double kDepth = 90;
    constexpr double kMargin = 10;  // left out of the plateau at each end
    const Matter iron = metal("iron");
    const Matter aluminium = metal("aluminium");
    const double contact = exact::rising_root(
        [&](double u) { return aluminium.shocked(u).pressure - iron.shocked(kSpeed - u).pressure; },
        0, 0.99 * kSpeed);
    const double plateau = aluminium.shocked(contact).pressure;
    const double end = kDepth / aluminium.shock_speed(contact);
    const double in_iron = kSurface + (iron.shock_speed(kSpeed - contact) - kSpeed) * end;
    harness.label_axes("cells", "pressure / exact");
    harness.draw_exact(0, 140,
                       [&](double x) { return x > kSurface - kDepth && x < in_iron ? 1 : 0; });
    for (const auto& [scheme, reference] : NamedValues<double>{{"apic", 0.4}, {"classic", 0.7}}) {
        Settings settings = aluminium.settings(scheme);
        settings.insert(
            settings.end(),
            {{"materials.slab", "iron"},
             {"time.end", text(end)},
             {"regions.1",
              fmt::format(R"({{"material": "slab", "where": "x > {}", "velocity": [{}]}})",
                          kSurface, -kSpeed)}});
        const Profile pressure =
            scaled(cells_of(harness.run(kStream, settings).mesh.value(), "pressure"), plateau);
        double worst = 0;
        for (const double p :
             pressure.between(kSurface - kDepth + kMargin, in_iron - kMargin).value)
            worst = std::fmax(worst, std::abs(p - 1));
        harness.expect(scheme, "plateau pressure, %", 100 * worst, kAllowance * reference);
        harness.draw(scheme, pressure);
        if (scheme != "apic") continue;

        constexpr double kGap = 10;
        settings.insert(settings.end(), {{"regions.0.where", "x < " + text(kSurface)},
                                         {"regions.1.where", "x > " + text(kSurface + kGap)},
                                         {"time.end", text(end + kGap / kSpeed)}});
        for (const double courant : {0.7, 0.1}) {
            const Snapshot closed =
                harness.run(kStream, settings + Settings{{"time.courant", text(courant)}});
            harness.expect("apic, gap, Courant " + text(courant), "spike in pressure, %",
                           100 * (cells_of(closed.mesh.value(), "pressure").peak() / plateau - 1),
                           2);
        }
    }
}

}  // namespace

std::vector<Case> piston_cases() {
    const Matter aluminium = metal("aluminium");
    const Matter iron = metal("iron");
    return {
        piston_case("piston_gas", "Strong shocks in gases of gamma 2 and 1.4",
                    {{"gamma 2", gas(2, 1e-4), 1, {0.03, 1.9, 0.5, 0.01}, {0.18, 2.5, 1.9}},
                     {"gamma 1.4", gas(1.4, 1e-4), 1, {0.03, 2.1, 0.5, 0.01}, {0.03, 2.4, 0.4}}}),
        piston_case("piston_aluminium", "Shocks in aluminium at 0.2, 10 and 2 km/s",
                    {{"0.2 km/s", aluminium, 200, {0.03, 4.4, 0.06, 0.01}, {0.15, 11, 0.9}},
                     {"10 km/s", aluminium, 10000, {0.25, 2.4, 0.5, 0.13}, {0.06, 2.7, 0.2}},
                     {"2 km/s", aluminium, 2000, {0.03, 2.7, 0.5, 0.01}, {0.02, 3.6, 1.0}}}),
        piston_case("piston_iron", "Shocks in iron at 10 and 2 km/s",
                    {{"10 km/s", iron, 10000, {0.25, 2.4, 0.5, 0.13}, {0.06, 3.6, 1.0}},
                     {"2 km/s", iron, 2000, {0.03, 2.7, 0.5, 0.01}, {0.06, 3.6, 1.0}}}),
        {"noh", "Noh's cold gas against a wall", true, noh},
        {"moving_piston", "A piston that crosses the grid, and its work", true, moving_piston},
        {"iron_on_aluminium", "A slab of iron strikes aluminium at 20 km/s", true,
         iron_on_aluminium}};
}

}  // namespace ejecta::verify
