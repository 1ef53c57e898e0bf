// Flows that converge on a line or a point. Only their shocks may heat them.
#include <cmath>

#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

constexpr const char* kImplosion = R"j({
    "model": "pic", "particles": {"per_cell": 4},
    "grid": {"geometry": "axisymmetric", "cells": [100, 100], "lower": [0, 0], "upper": [1, 1]},
    "boundaries": {"r": ["axis", "open"], "z": ["wall", "open"]},
    "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.6666666666666667}},
    "regions": [{"material": "gas", "density": 1,
                 "velocity": ["-r/sqrt(r^2 + z^2)", "-z/sqrt(r^2 + z^2)"]}],
    "time": {"end": 0.6}})j";

/// Noh's problem of 1987. The flow converges along `converging` axes.
Case noh_case(const char* name, const char* summary, bool quick, int converging,
              double least_density, const Settings& settings) {
    return {name, summary, quick, [=](Harness& harness) {
                constexpr double kShock = 0.2;
                const double plateau = std::pow(4, converging);
                const auto density = [=](double r) {
                    return r < kShock ? plateau : std::pow(1 + 0.6 / r, converging - 1);
                };
                const Mesh mesh = harness.run(kImplosion, settings).mesh.value();
                harness.label_axes("radius", "density");
                harness.draw_exact(0, 0.35, density);
                const std::size_t axes = mesh.axes.size();
                NamedValues<std::vector<double>> rays{{"first axis", std::vector<double>(axes)},
                                                      {"last axis", std::vector<double>(axes)},
                                                      {"diagonal", std::vector<double>(axes, 1)}};
                rays[0].value.front() = rays[1].value.back() = 1;
                if (axes == 1) rays.resize(1);
                double behind = 0;
                for (const auto& [along, direction] : rays) {
                    const Profile found =
                        ray(mesh, "density", std::vector<double>(axes), direction).between(0, 0.35);
                    behind += found.between(0.08, 0.16).mean() / static_cast<double>(rays.size());
                    harness.expect(
                        along, "shock radius, %",
                        100 * (found.last_crossing((plateau + density(kShock)) / 2) / kShock - 1),
                        3);
                    harness.draw(along, found);
                }
                harness.expect(axes == 1 ? "first axis" : "all three", "plateau density",
                               behind - plateau, plateau - least_density);
            }};
}

/// A velocity of -x squeezes the gas evenly, here to eight times its density.
void collapse(Harness& harness) {
    constexpr double kPressure = 1e-3;
    const Mesh mesh = harness
                          .run(kImplosion, {{"regions.0.velocity", R"(["-r", "-z"])"},
                                            {"regions.0.pressure", text(kPressure)},
                                            {"time.end", "0.5"}})
                          .mesh.value();
    Profile entropy = ray(mesh, "pressure", {0, 0}, {1, 1}).between(0, 0.4);
    const Profile density = ray(mesh, "density", {0, 0}, {1, 1}).between(0, 0.4);
    for (std::size_t n = 0; n < entropy.value.size(); ++n)
        entropy.value[n] /= kPressure * std::pow(density.value[n], 5.0 / 3);
    harness.expect("apic", "change of entropy, %",
                   100 * entropy.largest_error([](double) { return 1; }), 1);
    harness.expect("apic", "density, %", 100 * (density.mean() / 8 - 1), 1);
    harness.label_axes("radius", "p / density^gamma, over its first value");
    harness.draw_exact(0, 0.4, [](double) { return 1; });
    harness.draw("apic", entropy);
}

}  // namespace

std::vector<Case> implosion_cases() {
    const auto on_grid = [](const char* grid, const char* boundaries, const char* velocity) {
        return Settings{
            {"grid", grid}, {"boundaries", boundaries}, {"regions.0.velocity", velocity}};
    };
    return {
        noh_case("noh_cylindrical", "Noh's cold gas, converging on a line", true, 2,
                 16 - kAllowance * 0.6,
                 on_grid(R"({"cells": [100, 100], "lower": [0, 0], "upper": [1, 1]})",
                         R"({"x": ["wall", "open"], "y": ["wall", "open"]})",
                         R"j(["-x/sqrt(x^2 + y^2)", "-y/sqrt(x^2 + y^2)"])j")),
        noh_case("noh_spherical", "The same on a point, on an axisymmetric grid", true, 3, 58, {}),
        noh_case(
            "noh_3d", "The same in three dimensions", false, 3, 58,
            on_grid(
                R"({"cells": [100, 100, 100], "lower": [0, 0, 0], "upper": [1, 1, 1]})",
                R"({"x": ["wall", "open"], "y": ["wall", "open"], "z": ["wall", "open"]})",
                R"j(["-x/sqrt(x^2 + y^2 + z^2)", "-y/sqrt(x^2 + y^2 + z^2)", "-z/sqrt(x^2 + y^2 + z^2)"])j") +
                Settings{{"particles.per_cell", "8"}}),
        noh_case("noh_radial", "The same along the radius alone", true, 3, 58,
                 on_grid(R"({"geometry": "spherical", "cells": [100], "lower": [0], "upper": [1]})",
                         R"({"r": ["axis", "open"]})", "[-1]")),
        {"collapse", "An even collapse, which makes no entropy", true, collapse}};
}

}  // namespace ejecta::verify
