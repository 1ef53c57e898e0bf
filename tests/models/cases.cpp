#include "models/cases.hpp"

namespace ejecta::test {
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

NamedValues<Configuration> flow_cases() {
    const Settings brief{{"time", R"({"max_steps": 20})"}};
    const Settings coarse{{"width", "0.1"}, {"time", R"({"max_steps": 8})"}};
    return {
        {"dashpot, plates", example("dashpot_plates", brief)},
        {"dashpot, driven shell",
         with(
             example("dashpot_blast", brief),
             {{"lower", "1"},
              {"layers.1.cells", "2100"},
              {"viscosity.dynamic", "10"},
              {"layers.1.width_ratio", "3"},
              {"ends",
               R"([{"kind": "piston", "speed": "100 + 1e6*t"}, {"kind": "pressure", "pressure": 1e6}])"}})},
        {"quanta, as printed", example("quanta_paper", {{"time.max_steps", "12"}})},
        {"quanta, drifting", with(example("quanta_sod", coarse),
                                  {{"layers.0.velocity", "1"}, {"layers.1.velocity", "1"}})},
        {"quanta, walls", with(example("quanta_sod", coarse), {{"ends", "wall"}})}};
}

}  // namespace

NamedValues<Configuration> model_cases() {
    NamedValues<Configuration> all;
    for (const auto& family : {chain_cases(), flow_cases()})
        all.insert(all.end(), family.begin(), family.end());
    return all;
}

}  // namespace ejecta::test
