// Runs Sod's shock tube, and prints the pressure behind the shock. The exact value is 0.30313.
#include <ejecta/simulation.hpp>
#include <iostream>

int main() try {
    ejecta::Simulation tube(ejecta::Configuration::from_text(R"({
        "model": "pic",
        "grid": {"cells": [200], "lower": [0], "upper": [1]},
        "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
        "regions": [
            {"material": "gas", "density": 0.125, "pressure": 0.1},
            {"material": "gas", "where": "x < 0.5", "density": 1, "pressure": 1}
        ],
        "time": {"end": 0.2}
    })"));
    tube.advance();
    const ejecta::Snapshot end = tube.snapshot();
    std::cout << "pressure " << end.mesh->records.get("pressure").values()[150] << "\n"
              << "energy_error " << tube.observe().get("energy_error") << "\n";
} catch (const ejecta::Error& error) {
    std::cerr << error.what() << "\n";
    return 1;
}
