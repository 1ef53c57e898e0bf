// The statistical mechanics of chains and of hard rods.
#include <fmt/core.h>

#include <cmath>

#include "verify/cases/chain_support.hpp"

namespace ejecta::verify {
namespace {

/// Verlet's error at the steps used here. What is checked is that the baths' heat is booked.
constexpr double kStirredEnergyError = 0.05;

void correlation(Harness& harness) {
    Simulation chain = harness.start(kChain, {{"bonds", "1048576"},
                                              {"ends", "periodic"},
                                              {"initial.temperature", "1"},
                                              {"output.correlations", "6"},
                                              {"time", R"({"end": 1, "step": 0.1})"}});
    chain.advance();
    harness.note_energy(chain, 1e-7);
    const NamedValues<double> observed = chain.observe();
    const auto exact = [](double k) {
        return std::cyl_bessel_j(2 * k, 4) / (1 + std::cyl_bessel_j(0, 4));
    };
    Profile found;
    for (int k = 1; k <= 6; ++k) {
        found.distance.push_back(k);
        found.value.push_back(observed.get(fmt::format("velocity_correlation_{}", k)));
    }
    harness.expect("2^20 sites", "velocity correlation", found.largest_error(exact), 3 * 2.3e-3);
    harness.label_axes("distance", "velocity correlation");
    harness.draw_exact(1, 6, exact);
    harness.draw("2^20 sites", found);
}

void conduction(Harness& harness) {
    // 40 members for 25,000 each make the million units of time.
    Simulation chain = harness.start(
        kChain,
        {{"bonds", "17"},
         {"ensemble", "40"},
         {"initial.temperature", "2"},
         {"ends",
          R"([{"kind": "bath", "temperature": 1.5}, {"kind": "bath", "temperature": 0.5}])"},
         {"averages", R"({"start": 500, "every": 40})"},
         {"time", R"({"end": 25500, "step": 0.05})"}});
    chain.advance(500);
    const double heat_before = chain.observe().get("heat_low");
    const Snapshot end = harness.finish(chain, kStirredEnergyError);
    const double exact = (3 - std::sqrt(5)) / 4;  // Rieder, Lebowitz and Lieb, 1967
    harness.expect("two baths", "heat flux", chain.observe().get("mean_heat_flux") - exact,
                   3 * 7e-4);
    harness.expect("two baths", "power of the hot bath",
                   (chain.observe().get("heat_low") - heat_before) / 25000 - exact, 3 * 7e-4);
    harness.label_axes("site", "temperature");
    harness.draw("two baths", cells_of(end.mesh.value(), "mean_temperature").between(1, 16));
}

void bombardment(Harness& harness) {
    Simulation chain = harness.start(
        kChain, {{"bonds", "9"},
                 {"ensemble", "256"},
                 {"ends", R"([{"kind": "bombardment", "temperature": 2, "rate": 0.5}, "fixed"])"},
                 {"averages", R"({"start": 1000, "every": 100})"},
                 {"time", R"({"end": 5000, "step": 0.1})"}});
    Profile energy;
    for (int time = 1000; time <= 5000; time += 50) {
        chain.advance(time);
        energy.value.push_back(chain.observe().get("total_energy"));
    }
    harness.note_energy(chain, kStirredEnergyError);
    harness.expect("8 particles", "energy each, over T", energy.mean() / 8 / 2 - 1, 3 * 0.005);
    harness.expect("8 particles", "temperature, over T",
                   chain.observe().get("mean_temperature") / 2 - 1, 3 * 0.005);
}

void pressure(Harness& harness) {
    struct Run {
        const char* name;
        const char* force;
        double temperature;
        double spacing;
        double step;
        double exact;  ///< by quadrature, for a long chain
    };
    for (const Run& run :
         {Run{"V = 1/r", R"({"law": "polytropic", "gamma": 2})", 0.5, 1, 0.02, 1.690},
          Run{"Lennard-Jones", R"({"law": "lennard_jones"})", 0.2, 1, 0.01, 1.998},
          Run{"Toda", R"({"law": "toda"})", 0.5, 1, 0.05, 0.240},
          Run{"Hooke", R"({"law": "hooke"})", 0.1, 0.8, 0.05, 0.2}}) {
        Simulation chain = harness.start(kChain, {{"bonds", "256"},
                                                  {"ends", "periodic"},
                                                  {"force", run.force},
                                                  {"spacing", text(run.spacing)},
                                                  {"thermostat.temperature", text(run.temperature)},
                                                  {"averages.start", text(2e4 * run.step)},
                                                  {"time.max_steps", "2.2e5"},
                                                  {"time.step", text(run.step)}});
        chain.advance();
        const NamedValues<double> observed = chain.observe();
        harness.expect(run.name, "pressure, %",
                       100 * (observed.get("mean_pressure") / run.exact - 1), 2);
        harness.expect(run.name, "virial pressure, %",
                       100 * (observed.get("mean_virial_pressure") / run.exact - 1), 2);
    }
}

void rod_gas(Harness& harness) {
    constexpr double kRoom = 33 * 0.5;
    for (const char* masses : {"[1, 1]", "[1, 3]"}) {
        Simulation gas = harness.start(kChain, {{"bonds", "33"},
                                                {"force", R"({"law": "hard_rods", "length": 0.5})"},
                                                {"masses", masses},
                                                {"initial.temperature", "1"},
                                                {"averages", "{}"},
                                                {"time", R"({"max_steps": 1e6, "step": 10})"}});
        while (gas.counters().get("collisions") < 2'000'000) gas.advance(Simulation::kNever, 100);
        harness.note_energy(gas, 1e-12);
        const NamedValues<double> observed = gas.observe();
        const double exact = 2 * observed.get("kinetic_energy") / kRoom;
        const std::string run = std::string("masses ") + masses;
        harness.expect(run, "pressure", observed.get("mean_pressure") / exact - 1, 3 * 4e-5);
        harness.expect(run, "virial pressure", observed.get("mean_virial_pressure") / exact - 1,
                       3 * 4e-5);
    }
}

/// A rod at rest between a wall and a heavy one counts out the digits of pi.
void rods(Harness& harness) {
    rod_gas(harness);
    for (const auto& [mass, exact] : {std::pair{1e2, 31}, {1e4, 314}, {1e6, 3141}}) {
        Simulation pair = harness.start(kChain, {{"bonds", "2"},
                                                 {"force.law", "hard_rods"},
                                                 {"ends", R"(["fixed", "free"])"},
                                                 {"masses", fmt::format("i == 2 ? {} : 1", mass)},
                                                 {"initial.velocity", "i == 2 ? -1 : 0"},
                                                 {"time.end", "1000"}});
        harness.finish(pair);
        harness.expect(fmt::format("mass {:.0e}", mass), "collisions",
                       static_cast<double>(pair.counters().get("collisions") - exact), 0);
    }
}

}  // namespace

std::vector<Case> chain_thermal_cases() {
    return {{"chain_correlation", "Velocities that start independent become correlated", true,
             correlation},
            {"chain_conduction", "The heat flux through a harmonic chain", true, conduction},
            {"chain_bombardment", "A bombarded chain takes the temperature of the hits", true,
             bombardment},
            {"chain_pressure", "The mean and virial pressure of four laws", false, pressure},
            {"hard_rods", "The pressure of a gas of rods, and a count of collisions", true, rods}};
}

}  // namespace ejecta::verify
