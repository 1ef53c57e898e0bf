#include "verify/small_cases/models.hpp"

namespace ejecta::small_cases {
namespace {

Configuration chain(const Settings& settings) {
    return parse(
        R"({"model": "chain", "bonds": 21, "force": {"law": "fpu", "alpha": 0.25, "beta": 1},
                     "initial": {"temperature": 0.1}, "time": {"max_steps": 24, "step": 0.05}})",
        settings);
}

NamedValues<Configuration> chain_cases() {
    const std::string baths = R"([{"kind": "bath", "temperature": 1},
                                  {"kind": "bombardment", "temperature": 0.2, "rate": 5, "wall": false}])";
    const std::string driven =
        R"json([{"kind": "piston", "displacement": "0.2*sin(3*t)"}, {"kind": "free", "pressure": 0.3}])json";
    return {
        {"chain, ensemble", chain({{"ensemble", "11"},
                                   {"ends", baths},
                                   {"averages.every", "5"},
                                   {"output.correlations", "2"}})},
        {"chain, long ring",
         chain({{"bonds", "3001"}, {"ends", "periodic"}, {"integrator", "verlet"}})},
        {"chain, long and driven", chain({{"bonds", "1500"},
                                          {"ensemble", "2"},
                                          {"ends", driven},
                                          {"masses.uniform", "[1, 2]"},
                                          {"force", R"({"law": "toda"})"},
                                          {"integrator", "saba2c"},
                                          {"time.max_steps", "12"}})},
        {"chain, long and stirred",
         chain({{"bonds", "1400"},
                {"ends", baths},
                {"lyapunov", "true"},
                {"time.max_steps", "12"},
                {"thermostat", R"({"temperature": 0.3, "until": 0.4})"}})},
        {"chain, tangent", chain({{"force", R"({"law": "lennard_jones"})"},
                                  {"ends", "periodic"},
                                  {"lyapunov", "true"},
                                  {"integrator", "saba2c"},
                                  {"time.step", "0.01"},
                                  {"time.max_steps", "140"}})},
        {"chain, baths between steps", chain({{"force", R"({"law": "polytropic"})"},
                                              {"ends", baths},
                                              {"thermostat.temperature", "0.1"},
                                              {"integrator", "blanes_moan"},
                                              {"masses", "[1, 2]"}})},
        {"chain, mixed", chain({{"precision", "mixed"},
                                {"bonds", "2700"},
                                {"ends", driven},
                                {"integrator", "verlet"}})},
        {"chain, watched, mixed", chain({{"precision", "mixed"},
                                         {"lyapunov", "true"},
                                         {"averages.every", "5"},
                                         {"output.correlations", "2"},
                                         {"time.max_steps", "140"}})},
        {"chain, rods",
         chain(
             {{"force", R"({"law": "hard_rods", "length": 0.5})"},
              {"ensemble", "30"},
              {"masses", "[1, 3]"},
              {"ends",
               R"([{"kind": "piston", "displacement": "0.1*t"}, {"kind": "bath", "temperature": 1}])"},
              {"averages", "{}"},
              {"time.step", "0.7"}})}};
}

/// The laws that run as programs, and the measures.
NamedValues<Configuration> chain_research_cases() {
    const Settings measures{{"mode_averages", R"({"every": 7, "equipartition": 0.7})"},
                            {"correlations", R"({"every": 5, "lags": 2})"},
                            {"green_kubo", R"({"every": 3, "lags": 4})"},
                            {"output.toda_integrals", "6"},
                            {"output.members", "true"},
                            {"ensemble", "3"}};
    const Settings spectrum{{"lyapunov", "3"}, {"time.max_steps", "40"}};
    const Settings rotors{{"force", R"({"law": "rotor"})"},
                          {"ends", "periodic"},
                          {"initial.temperature", "2"},
                          {"integrator", "verlet"},
                          {"time.max_steps", "140"}};
    return {
        {"chain, measured", with(chain(measures), spectrum)},
        {"chain, measured ring, mixed",
         with(with(chain(measures), spectrum), {{"ends", "periodic"}, {"precision", "mixed"}})},
        {"chain, measured, unequal",
         with(chain(measures), {{"masses.uniform", "[1, 2]"}, {"bonds", "8"}})},
        {"chain, long, on sites", chain({{"bonds", "1300"},
                                         {"force", R"({"law": "morse"})"},
                                         {"on_site", "frenkel_kontorova"},
                                         {"integrator", "saba2c"},
                                         {"lyapunov", "2"},
                                         {"mode_averages.every", "8"},
                                         {"output.toda_integrals", "4"},
                                         {"time.max_steps", "8"}})},
        {"chain, own law, mixed",
         chain({{"force", R"json({"law": "expression", "potential": "log(cosh(r)) + r^4/4"})json"},
                {"on_site", "phi4"},
                {"initial.fix.energy", "2"},
                {"thermostat.temperature", "0.1"},
                {"precision", "mixed"}})},
        {"chain, rotors, mixed", with(chain(rotors), {{"precision", "mixed"}})}};
}

NamedValues<Configuration> flow_cases() {
    const Settings brief{{"time", R"({"max_steps": 20})"}};
    const Settings coarse{{"width", "0.1"}, {"time", R"({"max_steps": 8})"}};
    return {
        {"dashpot, plates", built_in("dashpot_plates", brief)},
        {"dashpot, driven shell",
         with(
             built_in("dashpot_blast", brief),
             {{"lower", "1"},
              {"layers.1.cells", "2100"},
              {"viscosity.dynamic", "10"},
              {"layers.1.width_ratio", "3"},
              {"ends",
               R"([{"kind": "piston", "speed": "100 + 1e6*t"}, {"kind": "pressure", "pressure": 1e6}])"}})},
        {"quanta, as printed", built_in("quanta_paper", {{"time.max_steps", "12"}})},
        {"quanta, drifting", with(built_in("quanta_sod", coarse),
                                  {{"layers.0.velocity", "1"}, {"layers.1.velocity", "1"}})},
        {"quanta, walls", with(built_in("quanta_sod", coarse), {{"ends", "wall"}})}};
}

NamedValues<Configuration> plane_cases() {
    const std::string piston = R"([{"kind": "piston", "speed": "0.2 + t"}, "free"])";
    const auto brief = [](const char* name, const Settings& settings) {
        return with(built_in(name, {{"time.end", "null"}, {"time.max_steps", "12"}}), settings);
    };
    return {
        {"quad_fluid", brief("quad_blast", {{"grid.cells", "[21, 21]"},
                                            {"regions.0.pressure", "1"},
                                            {"boundaries.x", piston},
                                            {"boundaries.y", "periodic"}})},
        {"network", brief("network", {{"lattice.cells", "[20, 15]"},
                                      {"initial", R"({"temperature": 0.01})"},
                                      {"boundaries.x", piston}})},
        {"pair_gas", brief("lennard_jones", {{"lattice.cells", "[30, 20]"},
                                             {"boundaries.y", piston},
                                             {"initial.temperature", "20"}})},
        {"pair_gas, lists", brief("lennard_jones", {{"lattice.cells", "[30, 20]"},
                                                    {"boundaries.y", R"(["wall", "free"])"},
                                                    {"initial.temperature", "20"}})},
        {"pair_gas, 3D",
         brief("lennard_jones",
               {{"lattice", R"({"kind": "fcc", "cells": [3, 2, 2], "density": 0.8})"},
                {"damping", "1"},
                {"conduction", "1"}})},
        {"pair_gas, nearest",
         brief("pasta_ulam",
               {{"lattice.cells", "[16, 3]"}, {"gravity", "[0, -1]"}, {"initial.jitter", "0.1"}})},
        {"pair_gas, 3D, nearest",
         brief("lennard_jones",
               {{"lattice", R"({"kind": "fcc", "cells": [3, 2, 2], "density": 0.8})"},
                {"cutoff", "null"},
                {"nearest", "6"},
                {"initial.jitter", "0.1"}})},
        {"pair_gas, damped",
         brief("lennard_jones", {{"lattice.cells", "[8, 6]"}, {"damping", "1"}})},
        {"cluster, plane", brief("cluster", {{"bodies", "70"}, {"dimension", "2"}})},
        {"billow", brief("billow", {{"points", "300"}})},
        {"billow, third order", brief("billow_third_order", {})},
        {"cluster", brief("cluster", {{"bodies", "30"},
                                      {"ensemble", "3"},
                                      {"dimension", "3"},
                                      {"dispersion", "0.3"},
                                      {"integrator", "blanes_moan"}})},
        {"field_lines",
         brief("trefoil",
               {{"wires.0.segments", "12"},
                {"path.most", "4"},
                {"section", R"({"normal": [1, 1, 1], "point": [3.2, 0, -0.01], "most": 2})"}})}};
}

}  // namespace

Configuration escaping_chain() {
    return chain({{"force.beta", "0"},
                  {"time.max_steps", "1000"},
                  {"initial", R"({"velocity": "i == 7 ? 9 : 0"})"}});
}

NamedValues<Configuration> model_cases() {
    NamedValues<Configuration> all;
    for (const auto& family : {chain_cases(), chain_research_cases(), flow_cases(), plane_cases()})
        all.insert(all.end(), family.begin(), family.end());
    return all;
}

}  // namespace ejecta::small_cases
