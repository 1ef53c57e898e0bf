// Sedov's blasts.
#include <fmt/core.h>

#include "exact/match_exact.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

/// The shock reaches 0.8. Cases change the grid and the source.
constexpr const char* kBlast = R"({
    "model": "pic",
    "grid": {"geometry": "axisymmetric", "cells": [64, 64], "lower": [0, 0], "upper": [1, 1]},
    "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
    "regions": [{"material": "gas", "density": 1, "specific_internal_energy": 1e-6},
                {"material": "gas", "density": 1, "energy": 0.5}],
    "time": {"end": 0.5281}})";

struct BlastRun {
    std::string name;
    Settings settings;
    std::vector<double> limits;  ///< in per cent, for each direction; the last serves for the rest
    double peak_density = 0;     ///< the reference, if there is one
};

/// The cells whose centres lie within `radius` cells of the origin.
Settings::value_type source(const std::string& axes, int cells, int radius) {
    std::string distance = "0";
    for (const char axis : axes) distance += fmt::format(" + (floor({}*{}) + 0.5)^2", axis, cells);
    return {"regions.1.where", fmt::format("{} < {}^2", distance, radius)};
}

void check_blast(Harness& harness, const BlastRun& run, bool draw_exact) {
    Simulation simulation = harness.start(kBlast, run.settings);
    const exact::Blast exact = exact::match_blast(simulation.configuration());
    const Snapshot end = harness.finish(simulation);
    for (std::size_t n = 0; n < exact.directions.size(); ++n) {
        const auto& [name, direction] = exact.directions[n];
        harness.expect(run.name, "radius on " + name + ", %", 100 * exact.error(end, direction),
                       run.limits[std::min(n, run.limits.size() - 1)]);
    }
    const Profile density =
        ray(end.mesh.value(), "density", exact.centre, exact.directions.back().value);
    if (run.peak_density > 0)
        harness.expect(run.name, "peak density", density.peak() - 6,
                       kAllowance * (6 - run.peak_density));

    const double reach = 1.2 * exact.solution.shock_radius(end.progress.time);
    harness.label_axes("radius", "density");
    if (draw_exact)
        harness.draw_exact(
            0, reach, [&](double r) { return exact.solution.at(r, end.progress.time).density; });
    harness.draw(run.name, density.between(0, reach));
}

Case blast_case(const char* name, const char* summary, bool quick, const Settings& common,
                std::vector<BlastRun> runs) {
    for (BlastRun& run : runs)
        run.settings.insert(run.settings.begin(), common.begin(), common.end());
    return {name, summary, quick, [runs](Harness& harness) {
                for (const BlastRun& run : runs) check_blast(harness, run, &run == runs.data());
            }};
}

}  // namespace

std::vector<Case> blast_cases() {
    const Settings::value_type classic{"scheme", "classic"};
    const Settings::value_type dense_source{"regions.1.particles_per_cell", "144"};
    constexpr double kClassicLimit = kAllowance * 2.6;
    return {
        blast_case("sedov_planar", "A plane blast", true,
                   {{"grid", R"({"cells": [200], "lower": [0], "upper": [1]})"},
                    source("x", 200, 2),
                    {"time.end", "0.75"}},
                   {{"apic", {}, {1}}, {"classic", {classic, dense_source}, {kClassicLimit}}}),
        blast_case("sedov_cylindrical", "A line blast, on a Cartesian grid", true,
                   {{"grid", R"({"cells": [48, 48], "lower": [0, 0], "upper": [1, 1]})"},
                    source("xy", 48, 2),
                    {"time.end", "0.45"}},
                   {{"apic", {}, {1}}, {"classic", {classic, dense_source}, {kClassicLimit}}}),
        blast_case("sedov_spherical", "A point blast, on an axisymmetric grid", true,
                   {source("rz", 64, 3)},
                   {{"apic", {dense_source}, {1}, 4.5},
                    {"apic, plain source", {}, {1}},
                    {"classic",
                     {classic, dense_source},
                     {kAllowance * 2.6, kAllowance * 1.4, kAllowance * 2.0},
                     2.8}}),
        blast_case("sedov_radial", "Line and point blasts, along the radius alone", true,
                   {{"grid", R"({"cells": [400], "lower": [0], "upper": [1]})"},
                    {"grid.geometry", "spherical"},
                    source("r", 400, 4)},
                   {{"spherical", {}, {0.5}},
                    {"cylindrical", {{"grid.geometry", "cylindrical"}, {"time.end", "0.9"}}, {0.5}},
                    {"spherical, classic", {classic, dense_source}, {kClassicLimit}}}),
        blast_case("sedov_graded", "A point blast that runs into cells over twice the finest", true,
                   {{"grid.cells", "[32, 32]"},
                    {"grid.upper", "[0.4, 0.4]"},
                    {"grid.extend", R"({"upper": [1, 1], "ratio": 1.035})"},
                    source("rz", 80, 3)},
                   {{"apic", {}, {1}}, {"classic", {classic, dense_source}, {kClassicLimit}}}),
        blast_case(
            "sedov_grid_change", "A point blast through four doublings of the grid", false,
            {source("rz", 64, 3),
             {"boundaries", R"({"r": ["axis", "far"], "z": ["wall", "far"]})"},
             {"regions.0.specific_internal_energy", "1e-10"},
             {"time.end", "540"}},
            {{"apic", {}, {1}},
             {"classic, 96 cells", {classic, dense_source, {"grid.cells", "[96, 96]"}}, {2}}}),
        blast_case(
            "sedov_fine", "The point blast with cells half the size", false,
            {{"grid.cells", "[128, 128]"}, source("rz", 128, 6), {"particles.per_cell", "4"}},
            {{"apic", {dense_source}, {1}, 5.5}}),
        blast_case("sedov_3d", "An octant of the point blast, in three dimensions", false,
                   {{"grid", R"({"cells": [24, 24, 24], "lower": [0, 0, 0], "upper": [1, 1, 1]})"},
                    source("xyz", 24, 2),
                    {"regions.1.energy", "0.125"}},
                   {{"apic", {{"regions.1.particles_per_cell", "512"}}, {kAllowance * 2.0}}})};
}

}  // namespace ejecta::verify
