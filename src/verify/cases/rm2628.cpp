// What section 23 of LA-2618 says of the particles in a cell, shown with the scheme rm2628.
#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

/// Lengths are in cells, and the sound speed is 1.
constexpr const char* kBox = R"({
    "model": "pic", "scheme": "rm2628", "grid": {"cells": [8, 8], "lower": [0, 0], "upper": [8, 8]},
    "boundaries": {"x": "periodic", "y": "periodic"},
    "materials": {"gas": {"eos": "ideal_gas", "gamma": 2}},
    "regions": [{"material": "gas", "density": 1, "specific_internal_energy": 0.5}],
    "time": {"max_steps": 1}})";

/// The root mean square acceleration of a resting lattice of side^2 a cell, from which one particle
/// is missing at each corner that `gaps` picks. Corners are numbered I and J.
double unrest(Harness& harness, int side, std::string gaps) {
    for (const auto& [number, rounded] :
         {std::pair{'I', "floor(x + 0.5)"}, {'J', "floor(y + 0.5)"}}) {
        for (std::size_t at = 0; (at = gaps.find(number)) != std::string::npos;)
            gaps.replace(at, 1, rounded);
    }
    Simulation simulation = harness.start(
        kBox,
        {{"particles.per_cell", text(side * side)},
         {"regions.0.where",
          fmt::format("x - floor(x) > 1/{0} || y - floor(y) > 1/{0} || ({1}) == 0", side, gaps)}});
    const double time = harness.finish(simulation).progress.time;
    const NamedValues<double> totals = simulation.observe();
    return std::sqrt(2 * totals.get("kinetic_energy") / totals.get("mass")) / time;
}

void static_arrays(Harness& harness) {
    constexpr double kRoundOff = 1e-14;
    Profile found;
    for (const int side : {2, 4, 8}) {
        const int count = side * side;
        const auto run = [&](double missing) {
            return fmt::format("{} per cell", count - missing);
        };
        harness.expect(run(0), "acceleration", unrest(harness, side, "0"), kRoundOff);
        harness.expect(run(0.5), "acceleration", unrest(harness, side, "cos(pi*(I + J)) > 0"),
                       kRoundOff);
        // Each cell has one corner short of a particle, which lowers its pressure by p / count.
        found.distance.push_back(count - 0.25);
        found.value.push_back(unrest(harness, side, "cos(pi*I) > 0 && cos(pi*J) > 0"));
        const double expected = 0.5 / std::numbers::sqrt2 / std::sqrt(count - 0.25) *
                                std::sqrt((3.0 / count + 1.0 / (count - 1)) / 4);
        harness.expect(run(0.25), "acceleration / exact - 1", found.value.back() / expected - 1,
                       0.02);
    }
    harness.label_axes("particles a cell, a quarter short of whole", "acceleration at rest");
    harness.draw("rm2628", found);
}

/// A shear wave that drifts across the cells. Each time a column of particles enters a cell, it
/// mixes in 1 / side of the next cell's velocity, so the viscosity is (1 - 1 / side) rho u h / 2.
void effective_viscosity(Harness& harness) {
    constexpr double kDrift = 0.2513;  // so that no particle lands exactly on an edge
    constexpr double kEnd = 64;
    constexpr double kWavenumber = 2 * std::numbers::pi / 32;
    Profile found;
    for (const int side : {2, 4, 8, 16}) {
        const Mesh mesh =
            harness
                .run(kBox, {{"grid", R"({"cells": [32, 2], "lower": [0, 0], "upper": [32, 2]})"},
                            {"particles.per_cell", text(side * side)},
                            {"time", fmt::format(R"({{"end": {}, "step": 0.125}})", kEnd)},
                            {"regions.0.velocity",
                             fmt::format(R"j([{}, "1e-6*sin({}*x)"])j", kDrift, kWavenumber)}})
                .mesh.value();
        const double amplitude = std::numbers::sqrt2 * cells_of(mesh, "velocity", "y").deviation();
        // Seeding averages over a cell, and the output over three: they smooth by h^2 / 12 and h^2
        // / 3.
        const double smoothing =
            kWavenumber * kWavenumber * (1.0 / 12 + 1.0 / 3 - 1.0 / (6 * side * side)) / 2;
        const double viscosity =
            (-std::log(amplitude / 1e-6) - smoothing) / (kWavenumber * kWavenumber * kEnd);
        found.distance.push_back(side);
        found.value.push_back(viscosity / (kDrift / 2));
        harness.expect(fmt::format("{} per cell", side * side), "viscosity / exact - 1",
                       found.value.back() / (1 - 1.0 / side) - 1, 0.02);
    }
    harness.label_axes("particles along a cell", "viscosity / (ρ u h / 2)");
    harness.draw_exact(1, 16, [](double side) { return 1 - 1 / side; });
    harness.draw("rm2628", found);
}

}  // namespace

std::vector<Case> rm2628_cases() {
    return {{"rm2628_rest", "Matter can rest only with a whole or half-whole count a cell", true,
             static_arrays},
            {"rm2628_viscosity", "The effective viscosity tends to rho u h / 2", true,
             effective_viscosity}};
}

}  // namespace ejecta::verify
