// Shock tubes and the expansion into vacuum.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "exact/match_exact.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

constexpr const char* kSod = R"({
    "model": "pic", "grid": {"cells": [200], "lower": [0], "upper": [1]},
    "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
    "regions": [{"material": "gas", "density": 0.125, "pressure": 0.1},
                {"material": "gas", "where": "x < 0.5", "density": 1, "pressure": 1}],
    "time": {"end": 0.2}})";
constexpr double kSodLimit = 1.15e-3;  ///< for apic on 400 cells
constexpr const char* kL1 = "density L1";

struct TubeRun {
    exact::ShockTube exact;
    Snapshot end;

    [[nodiscard]] double error() const { return exact.error(end); }

    void draw(Harness& harness, const std::string& scheme) const {
        harness.label_axes("x", "density");
        if (scheme == "apic")
            harness.draw_exact(0, 1, [&](double x) { return exact.density(x, end.progress.time); });
        harness.draw(scheme, cells_of(end.mesh.value(), "density"));
    }
};

TubeRun run_tube(Harness& harness, const Settings& settings) {
    Simulation simulation = harness.start(kSod, settings);
    return {exact::match_shock_tube(simulation.configuration()), harness.finish(simulation)};
}

void sod(Harness& harness) {
    const NamedValues<std::array<double, 4>> limits{
        {"apic", {4 * kSodLimit, 2 * kSodLimit, kSodLimit, kSodLimit / 2}},
        {"classic", {16e-3, 10e-3, 6.15e-3, 3.9e-3}}};
    for (const auto& [scheme, limit] : limits) {
        for (int level = 0; level < 4; ++level) {
            const int cells = 100 << level;
            const TubeRun run =
                run_tube(harness, {{"scheme", scheme}, {"grid.cells.0", text(cells)}});
            harness.expect_refined(level, fmt::format("{}, {} cells", scheme, cells), kL1,
                                   run.error(), limit[level]);
            if (cells == 200) run.draw(harness, scheme);
        }
    }
}

void sod_per_cell(Harness& harness) {
    const NamedValues<std::array<double, 3>> references{{"apic", {0.52e-3, 0.52e-3, 0.52e-3}},
                                                        {"classic", {3.1e-3, 2.6e-3, 2.6e-3}}};
    for (const auto& [scheme, reference] : references) {
        for (int level = 0; level < 3; ++level) {
            const int count = 4 << 2 * level;
            const TubeRun run = run_tube(
                harness,
                {{"scheme", scheme}, {"grid.cells.0", "800"}, {"particles.per_cell", text(count)}});
            harness.expect(fmt::format("{}, {} per cell", scheme, count), kL1, run.error(),
                           kAllowance * reference[level]);
        }
    }
}

void boosted_sod(Harness& harness) {
    const exact::RiemannSolution exact({1, 0, 1}, {0.125, 0, 0.1}, 1.4, 1.4);
    const auto density = [&](double x) { return exact.at(x / 0.2).density; };
    harness.label_axes("x from the diaphragm, at speed 10", "density");
    harness.draw_exact(-0.5, 0.5, density);
    const NamedValues<std::array<double, 2>> references{{"apic", {2.1e-3, 2.8e-3}},
                                                        {"classic", {12.6e-3, 33.6e-3}}};
    for (const auto& [scheme, reference] : references) {
        for (const int speed : {1, 10}) {
            const std::string velocity = fmt::format("[{}]", speed);
            const Snapshot end =
                harness.run(kSod, {{"scheme", scheme},
                                   {"boundaries.x", "periodic"},
                                   {"grid", R"({"cells": [400], "lower": [-1], "upper": [1]})"},
                                   {"regions.1.where", "x < 0"},
                                   {"regions.0.velocity", velocity},
                                   {"regions.1.velocity", velocity}});
            Profile profile = cells_of(end.mesh.value(), "density");
            for (double& x : profile.distance) x -= std::fmod(0.2 * speed, 2);
            profile = profile.between(-0.5, 0.5);
            harness.expect(fmt::format("{}, speed {}", scheme, speed), kL1,
                           l1_error(profile, density), kAllowance * reference[speed / 10]);
            if (speed == 10) harness.draw(scheme, profile);
        }
    }
}

void other_tubes(Harness& harness) {
    struct Tube {
        const char* name;
        Settings settings;
        double apic;
        double classic;
    };
    const std::vector<Tube> tubes{
        {"strong",
         {{"regions.0", R"({"material": "gas", "density": 1, "pressure": 0.01})"},
          {"regions.1.pressure", "1000"},
          {"time.end", "0.012"}},
         0.012,
         0.097},
        {"parting",
         {{"regions.0", R"({"material": "gas", "density": 1, "pressure": 0.4, "velocity": [2]})"},
          {"regions.1.pressure", "0.4"},
          {"regions.1.velocity", "[-2]"},
          {"boundaries.x", "open"},
          {"time.end", "0.15"}},
         0.0035,
         0.016},
        {"two gases",
         {{"materials.light", R"({"eos": "ideal_gas", "gamma": 1.667})"},
          {"regions.0.material", "light"}},
         0.0010,
         0.0026}};
    for (Tube tube : tubes) {
        tube.settings.emplace_back("grid.cells.0", "400");
        for (const std::string scheme : {"apic", "classic"}) {
            tube.settings.emplace_back("scheme", scheme);
            const TubeRun run = run_tube(harness, tube.settings);
            harness.expect(fmt::format("{}, {}", scheme, tube.name), kL1, run.error(),
                           kAllowance * (scheme == "apic" ? tube.apic : tube.classic));
            if (tube.name == tubes[0].name) run.draw(harness, scheme);
        }
    }
}

void vacuum(Harness& harness) {
    struct Reference {
        std::array<double, 3> l1;
        std::array<double, 3> front;  ///< the fastest particle over the exact front
    };
    const NamedValues<Reference> references{
        {"apic", {{1.0e-3, 1.0e-3, 1.0e-3}, {1.13, 1.13, 1.13}}},
        {"classic", {{12e-3, 5.4e-3, 4.2e-3}, {0.49, 0.76, 0.76}}}};
    const double front_speed = 2 * std::sqrt(1.4) / 0.4;
    for (const auto& [scheme, reference] : references) {
        for (int level = 0; level < 3; ++level) {
            const int count = 4 << 2 * level;
            const TubeRun run = run_tube(
                harness,
                {{"scheme", scheme},
                 {"particles.per_cell", text(count)},
                 {"time.end", "0.1"},
                 {"regions",
                  R"([{"material": "gas", "where": "x < 0.3", "density": 1, "pressure": 1}])"}});
            const std::vector<double>& speeds =
                run.end.species.get("gas").records.get("velocity").values("x");
            const std::string name = fmt::format("{}, {} per cell", scheme, count);
            harness.expect(name, kL1, run.error(), kAllowance * reference.l1[level]);
            harness.expect(name, "speed of the front",
                           *std::max_element(speeds.begin(), speeds.end()) / front_speed - 1,
                           kAllowance * std::abs(1 - reference.front[level]));
            if (level == 0) run.draw(harness, scheme);
        }
    }
}

}  // namespace

std::vector<Case> tube_cases() {
    return {{"sod", "Sod's shock tube, from 100 to 800 cells", true, sod},
            {"sod_per_cell", "Sod's tube with 4, 16 and 64 particles a cell", true, sod_per_cell},
            {"sod_boosted", "Sod's tube moving at 1 and 10", true, boosted_sod},
            {"tubes", "A pressure ratio of 100,000; parting streams; two different gases", true,
             other_tubes},
            {"vacuum", "Gas expanding into vacuum", true, vacuum}};
}

}  // namespace ejecta::verify
