// The laws that run as programs, and starts with fixed totals.
#include <fmt/format.h>

#include <numbers>

#include "models/chain/chain_rig.hpp"

namespace ejecta::test {
namespace {

using Function = std::function<double(double)>;

std::string written(const std::string& potential) {
    return fmt::format(R"({{"law": "expression", "potential": "{}"}})", potential);
}

/// Each with its derivative, worked out by hand. The expressions use every function that there is.
NamedValues<Function> own_laws() {
    return {{R"({"law": "polynomial", "alpha": 0.3, "beta": 0.5, "gamma": -0.4, "delta": 2})",
             [](double r) { return r * (1 + r * (0.3 + r * (0.5 + r * (-0.4 + 2 * r)))); }},
            {R"({"law": "morse", "depth": 2, "a": 0.7})",
             [](double r) { return 2.8 * (std::exp(-0.7 * r) - std::exp(-1.4 * r)); }},
            {R"({"law": "rotor", "stiffness": 1.5})", [](double r) { return 1.5 * std::sin(r); }},
            {written("log(cosh(r)) + sinh(r)^2"),
             [](double r) { return std::tanh(r) + std::sinh(2 * r); }},
            {written("sqrt(1 + r^2) + 1/(3 + r) + 2^r"),
             [](double r) {
                 return r / std::hypot(1, r) - std::pow(3 + r, -2) +
                        std::numbers::ln2 * std::exp2(r);
             }},
            {written("r*atan(r) + tanh(r)/9 + tan(r/4) - sin(r)/7"),
             [](double r) {
                 return std::atan(r) + r / (1 + r * r) + std::pow(std::cosh(r), -2) / 9 +
                        std::pow(std::cos(r / 4), -2) / 4 - std::cos(r) / 7;
             }},
            {written("asin(r/4)^2 + acos(r/5) + log10(4 + r) + atan2(r, 2) + r^2"),
             [](double r) {
                 return 2 * std::asin(r / 4) / std::sqrt(16 - r * r) - 1 / std::sqrt(25 - r * r) +
                        std::numbers::log10e / (4 + r) + 2 / (4 + r * r) + 2 * r;
             }},
            {written("r < 0 ? r^2 : r^2/2 + abs(r)^3"),
             [](double r) { return r < 0 ? 2 * r : r + 3 * r * r; }},
            {written("max(0.3 - r, 0)^2.5 + min(r, 0)^2"),  // Hertz's grains, which part
             [](double r) {
                 return -2.5 * std::pow(std::max(0.3 - r, 0.0), 1.5) + 2 * std::min(r, 0.0);
             }}};
}

NamedValues<Function> site_laws() {
    return {{"phi4", [](double u) { return u * u * u; }},
            {R"({"law": "phi4", "stiffness": -1, "beta": 2})",
             [](double u) { return 2 * u * u * u - u; }},
            {R"({"law": "frenkel_kontorova", "strength": 0.5, "period": 2})",
             [](double u) { return 0.5 * std::numbers::pi * std::sin(std::numbers::pi * u); }},
            {R"json({"potential": "(exp(-u) - 1)^2"})json",
             [](double u) { return 2 * (std::exp(-u) - std::exp(-2 * u)); }}};
}

class ChainLaws : public OnDevice {};

TEST_P(ChainLaws, EachMatchesAPlainLoopWithItsDerivativeByHand) {
    const NamedValues<Function> laws = own_laws();
    const NamedValues<Function> sites = site_laws();
    const std::array ends{"fixed", "periodic", "free"};
    for (std::size_t n = 0; n < laws.size() + sites.size(); ++n) {
        const auto& [law, slope] = laws[n % laws.size()];
        const int bonds = n % 6 == 4 ? 1400 : 19;
        Configuration configuration = warm_chain({{"force", law},
                                                  {"ends", ends[n % 3]},
                                                  {"bonds", std::to_string(bonds)},
                                                  {"masses", n % 2 == 0 ? "2" : "1 + 0.5*sin(i)"},
                                                  {"initial.displacement", "0.2*sin(i)"},
                                                  {"integrator", "verlet"}});
        if (n >= laws.size()) configuration.set("on_site", sites[n - laws.size()].name);
        SCOPED_TRACE(configuration.json());
        Simulation chain = start(configuration);
        PlainChain plain{site_values(chain, "position"), site_values(chain, "velocity"),
                         site_values(chain, "mass"), n % 3 == 1 ? 1.0 * bonds : 0,
                         [slope = slope](double length) { return slope(length - 1); }};
        if (n >= laws.size()) plain.restore = sites[n - laws.size()].value;
        chain.advance();
        for (int step = 0; step < chain.progress().step; ++step) plain.step(0.02);
        const Numbers v = site_values(chain, "velocity");
        for (std::size_t i = 0; i < v.size(); ++i) ASSERT_NEAR(v[i], plain.v[i], 1e-10) << i;
    }
}

/// The corrector needs the second derivative, and the energy is the function itself.
TEST_P(ChainLaws, TheCorrectorKeepsItsFourthOrder) {
    for (std::size_t n = 0; n < 7; ++n) {
        Configuration configuration = warm_chain({{"force", own_laws()[n].name},
                                                  {"bonds", "6"},
                                                  {"integrator", "saba2c"},
                                                  {"time", R"({"end": 2, "step": 0.1})"}});
        if (n < site_laws().size()) configuration.set("on_site", site_laws()[n].name);
        Simulation coarse = start(configuration);
        Simulation fine = start(with(configuration, {{"time.step", "0.05"}}));
        EXPECT_NEAR(std::log2(largest_energy_error(coarse, 2) / largest_energy_error(fine, 4)), 4,
                    0.3)
            << n;
    }
}

TEST_P(ChainLaws, AStrainOfAMillionthAgreesInMixedAndDouble) {
    for (std::size_t n = 0; n < own_laws().size(); ++n) {
        Configuration stressed =
            warm_chain({{"force", own_laws()[n].name},
                        {"spacing", "0.93"},
                        {"initial", R"json({"displacement": "3e-6*sin(2*pi*i/n)"})json"},
                        {"integrator", n % 2 == 0 ? "saba2c" : "verlet"},
                        {"time", R"({"max_steps": 60, "step": 0.1})"}});
        if (n < site_laws().size()) stressed.set("on_site", site_laws()[n].name);
        Simulation mixed = finish(with(stressed, {{"precision", "mixed"}}));
        Simulation exact = finish(stressed);
        EXPECT_LT(largest_difference(mixed, exact, "velocity"), 1e-4) << n;
    }
}

TEST_P(ChainLaws, ARotorKeepsItsDigitsHoweverOftenItHasTurned) {
    const Configuration spinning = warm_chain({{"force", R"({"law": "rotor"})"},
                                               {"bonds", "4"},
                                               {"ends", "free"},
                                               {"initial.stretch", "2e5*pi"},
                                               {"initial.velocity", "i == 2 ? 6 : 0"},
                                               {"time.max_steps", "300"}});
    Simulation mixed = finish(with(spinning, {{"precision", "mixed"}}));
    Simulation exact = finish(spinning);
    EXPECT_LT(largest_difference(mixed, exact, "velocity"), 1e-4);
    EXPECT_LT(largest_difference(mixed, exact, "stretch"), 1e-8);
}

TEST_P(ChainLaws, HeatIsBookedWithASitePotential) {
    Simulation chain =
        start(warm_chain({{"on_site", "phi4"},
                          {"ends", R"([{"kind": "bath", "temperature": 1}, "fixed"])"},
                          {"thermostat.temperature", "0.5"},
                          {"time", R"({"end": 2, "step": 0.01})"}}));
    EXPECT_LT(largest_energy_error(chain, 50), 1e-3);
    EXPECT_GT(chain.observe().get("heat_thermostat"), 1);
}

TEST_P(ChainLaws, EveryMemberStartsWithTheFixedTotals) {
    for (const std::string ends : {"periodic", "free", "fixed"}) {
        Simulation chains = start(warm_chain({{"ends", ends},
                                              {"ensemble", "5"},
                                              {"masses", "[1, 2]"},
                                              {"output.members", "true"},
                                              {"initial", R"({"temperature": 0.5, "pressure": 0.2,
                             "fix": {"energy": "8 + member", "momentum": 0.5, "length": "0.9*n"}})"}}));
        const auto columns = chains.results().listings.get("members").columns;
        for (int m = 0; m < 5; ++m) {
            EXPECT_NEAR(columns.get("total_energy")[m], 8 + m, 1e-12) << ends;
            EXPECT_NEAR(columns.get("momentum_x")[m], 0.5, 1e-13) << ends;
            EXPECT_NEAR(columns.get("length")[m], 14.4, 1e-13) << ends;
        }
    }
}

TEST_P(ChainLaws, TrueFixesEachTotalAtTheMeanOfTheDraw) {
    const NamedValues<double> observed =
        start(warm_chain({{"force", R"({"law": "hooke"})"},
                          {"ends", "periodic"},
                          {"ensemble", "3"},
                          {"initial", R"({"temperature": 0.5, "pressure": 0.2,
                                          "fix": {"energy": true, "momentum": true, "length": true}})"}}))
            .observe();
    EXPECT_NEAR(observed.get("total_energy"), 16 * (0.5 + 0.2 * 0.2 / 2), 1e-5);
    EXPECT_NEAR(observed.get("length"), 16 * 0.8, 1e-5);
    for (const char* name : {"momentum_x", "momentum_x_sem", "length_sem", "total_energy_sem"})
        EXPECT_NEAR(observed.get(name), 0, 1e-7) << name;
}
ON_BOTH_DEVICES(ChainLaws);

TEST(ChainLawInput, WhatIsWrongIsNamed) {
    const NamedValues<Settings> wrong{
        {"force.potential", {{"force", written("x^2")}}},
        {"r is the bond's length less 1", {{"force", written("1/r")}}},
        {"on_site.potential", {{"on_site.potential", "r^2"}}},
        {"the law phi4 has no such key", {{"on_site", R"({"law": "phi4", "period": 2})"}}},
        {"on_site: is empty", {{"on_site", "{}"}}},
        {"hard rods fly freely", {{"on_site", "phi4"}, {"force", R"({"law": "hard_rods"})"}}},
        {"initial.pressure", {{"on_site", "phi4"}, {"initial.pressure", "0"}}},
        {"no disturbance to scale", {{"initial", R"({"fix": {"energy": 1}})"}}},
        {"undisturbed; give more", {{"initial.fix", R"({"energy": 0.1, "momentum": 9})"}}},
        {"energy_density", {{"initial.fix", R"({"energy": 1, "energy_density": 1})"}}}};
    for (const auto& [complaint, settings] : wrong)
        EXPECT_MENTIONS(refusal_of(warm_chain(settings)), complaint);
}

}  // namespace
}  // namespace ejecta::test
