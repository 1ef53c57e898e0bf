#include <fmt/format.h>
#include <rapidcheck.h>

#include <numeric>

#include "chain/state.hpp"
#include "models/chain/chain_rig.hpp"

namespace ejecta::test {
namespace {

class Chain : public OnDevice {};

TEST_P(Chain, EachLawAndEndAndLengthMatchesAPlainLoop) {
    const NamedValues<std::function<double(double)>> laws{
        {R"({"law": "fpu", "alpha": 0.3, "beta": 0.7, "stiffness": 2})",
         [](double l) {
             return 2 * (l - 1) + 0.3 * std::pow(l - 1, 2) + 0.7 * std::pow(l - 1, 3);
         }},
        {R"({"law": "toda"})", [](double l) { return 1 - std::exp(1 - l); }},
        {R"({"law": "polytropic", "k": 2, "gamma": 1.4})",
         [](double l) { return -2 * std::pow(l, -1.4); }},
        {R"({"law": "lennard_jones"})",
         [](double l) { return 12 * (std::pow(l, -7) - std::pow(l, -13)); }}};
    const std::array ends{"fixed", "periodic", "free", R"(["free", "fixed"])"};
    const std::array lengths{2, 37, 1181, 3000, 5};
    for (std::size_t n = 0; n < 16; ++n) {
        const Settings settings{{"force", laws[n % 4].name},
                                {"ends", ends[n / 4]},
                                {"bonds", std::to_string(lengths[n % 5])},
                                {"masses", n % 3 == 0 ? "2" : "1 + 0.5*sin(i)"},
                                {"spacing", "1.05"},
                                {"integrator", "verlet"},
                                {"time.max_steps", n % 5 == 3 ? "70" : "20"}};
        SCOPED_TRACE(n);
        Simulation chain = start(warm_chain(settings));
        PlainChain plain{site_values(chain, "position"), site_values(chain, "velocity"),
                         site_values(chain, "mass"), n / 4 == 1 ? 1.05 * lengths[n % 5] : 0,
                         laws[n % 4].value};
        chain.advance();
        for (int step = 0; step < chain.progress().step; ++step) plain.step(0.02);
        const Numbers x = site_values(chain, "position");
        const Numbers v = site_values(chain, "velocity");
        for (std::size_t i = 0; i < x.size(); ++i) {
            ASSERT_NEAR(x[i], plain.x[i], 1e-9) << i;
            ASSERT_NEAR(v[i], plain.v[i], 1e-9) << i;
        }
    }
}

TEST_P(Chain, WorkAndHeatAreBookedToTheIntegratorsOrder) {
    const std::string piston = R"json({"kind": "piston", "displacement": "0.3*sin(2*t)"})json";
    const std::string pressed = R"({"kind": "free", "pressure": 0.4})";
    for (const std::string& ends :
         {fmt::format("[{}, {}]", piston, pressed), fmt::format("[{}, {}]", pressed, piston),
          fmt::format(R"([{{"kind": "bath", "temperature": 2, "wall": false}}, {}])", piston)}) {
        for (const auto& [integrator, limit] :
             {std::pair{"verlet", 1e-3}, {"saba2c", 1e-7}, {"blanes_moan", 1e-8}}) {
            const NamedValues<double> end = finish(warm_chain({{"ends", ends},
                                                               {"integrator", integrator},
                                                               {"thermostat.temperature", "0.3"},
                                                               {"time.max_steps", "50"}}))
                                                .observe();
            EXPECT_LT(std::abs(end.get("energy_error")), limit) << ends << integrator;
            EXPECT_GT(std::abs(end.get("work")), 0.01);
            EXPECT_GT(std::abs(end.get("heat_thermostat")), 0.01);
        }
    }
}

TEST_P(Chain, AStirredChainKeepsItsEndsWhereTheyBelong) {
    Simulation chain = finish(warm_chain(
        {{"thermostat.temperature", "1"},
         {"ends",
          R"([{"kind": "bath", "temperature": 2, "wall": false}, {"kind": "piston", "displacement": "t^2"}])"}}));
    EXPECT_NEAR(site_values(chain, "position").back(), 16 + 0.4 * 0.4, 1e-13);
    EXPECT_NEAR(site_values(chain, "velocity").back(), 0.8, 1e-13);
}

TEST_P(Chain, TheTangentIsTheDifferenceOfTwoNearbyRuns) {
    constexpr double kNudge = 1e-7;
    const auto nudged = [&](chain::Chance purpose) {
        std::string sum = "0";
        for (int i = 1; i < 6; ++i)
            sum += fmt::format("+(i=={})*{}", i, kNudge * Draw(0, purpose, 0, i).normal());
        return sum;
    };
    const auto distance = [](Simulation& a, Simulation& b) {
        double sum = 0;
        for (const char* record : {"stretch", "velocity"}) {
            const Numbers first = site_values(a, record);
            const Numbers second = site_values(b, record);
            for (std::size_t i = 0; i < first.size(); ++i) sum += std::pow(first[i] - second[i], 2);
        }
        return std::sqrt(sum);
    };
    for (const auto& [law, integrator] : {std::pair{R"({"law": "fpu", "beta": 9})", "blanes_moan"},
                                          {R"({"law": "toda"})", "saba2c"},
                                          {R"({"law": "polytropic"})", "verlet"},
                                          {R"({"law": "lennard_jones"})", "saba2c"}}) {
        const Configuration base =
            warm_chain({{"bonds", "6"},
                        {"force", law},
                        {"integrator", integrator},
                        {"initial.temperature", "1"},
                        {"lyapunov", "true"},
                        {"time.max_steps", "260"},
                        {"ends", R"({"kind": "bath", "temperature": 1, "friction": 0.1})"}});
        Simulation one = start(base);
        Simulation twin =
            start(with(base, {{"lyapunov", "false"},
                              {"initial.displacement", nudged(chain::Chance::kTangentR)},
                              {"initial.velocity", nudged(chain::Chance::kTangentV)}}));
        const double before = distance(one, twin);
        one.advance();
        twin.advance();
        EXPECT_NEAR(one.observe().get("lyapunov_exponent") * one.progress().time,
                    std::log(distance(one, twin) / before), 1e-3)
            << law;
    }
}

TEST_P(Chain, AnEnsembleGivesMeansAndStandardErrors) {
    constexpr int kMembers = 9;
    Simulation many =
        finish(warm_chain({{"ensemble", std::to_string(kMembers)}, {"output.bin", "4"}}));
    Simulation one = finish(warm_chain({}));
    const Numbers v = site_values(many, "velocity");
    EXPECT_EQ(Numbers(v.begin(), v.begin() + 17), site_values(one, "velocity"));
    Numbers kinetic(kMembers);
    double second_cell = 0;
    for (std::size_t n = 0; n < v.size(); ++n) {
        kinetic[n / 17] += v[n] * v[n] / 2;
        if (n % 17 / 4 == 1) second_cell += v[n] * v[n] / (4 * kMembers);
    }
    const double mean = std::reduce(kinetic.begin(), kinetic.end()) / kMembers;
    double squares = 0;
    for (const double own : kinetic) squares += std::pow(own - mean, 2);
    EXPECT_NEAR(many.observe().get("kinetic_energy"), mean, 1e-14);
    EXPECT_NEAR(many.observe().get("kinetic_energy_sem"),
                std::sqrt(squares / (kMembers - 1) / kMembers), 1e-14);
    EXPECT_GT(squares, 0);
    EXPECT_NEAR(many.snapshot().mesh->records.get("temperature").values()[1], second_cell, 1e-14);
}

TEST_P(Chain, AnEscapeStopsTheRunAtItsOwnStepAndPlace) {
    const Configuration wild = warm_chain({{"bonds", "1500"},
                                           {"force.beta", "0"},
                                           {"integrator", "verlet"},
                                           {"time.max_steps", "1000"},
                                           {"initial", R"({"velocity": "i == 700 ? 9 : 0"})"},
                                           {"time.step", "0.05"}});
    Simulation at_once = start(wild);
    Simulation by_steps = start(wild);
    const std::string message = message_of<RunFailure>([&] { at_once.advance(); });
    EXPECT_MENTIONS(message, "site 700: its bond has escaped");
    EXPECT_EQ(message, message_of<RunFailure>([&] {
                  while (!by_steps.finished()) by_steps.advance(Simulation::kNever, 1);
              }));
    EXPECT_NEAR(site_values(at_once, "stretch")[700], -4.2, 0.2);

    for (const auto& [law, cause] :
         {std::pair{R"({"law": "polytropic", "gamma": 0.5})", "neighbour"},
          {R"({"law": "fpu", "beta": 1e4})", "finite"}})
        EXPECT_MENTIONS(message_of<RunFailure>([&, own = law] {
                            static_cast<void>(finish(with(wild, {{"force", own}})));
                        }),
                        cause);
}
ON_BOTH_DEVICES(Chain);

TEST(ChainModes, HoldAllOfAHarmonicChainsEnergyAndKeepIt) {
    const std::array ends{"fixed", "periodic", "free", R"(["free", "fixed"])",
                          R"(["fixed", "free"])"};
    EXPECT_TRUE(rc::check([&] {
        const int bonds =
            *rc::gen::resize(100, rc::gen::inRange(4, 110));  // with large prime factors too
        Simulation chain(warm_chain({{"bonds", std::to_string(bonds)},
                                     {"ends", *rc::gen::elementOf(ends)},
                                     {"force", R"({"law": "hooke", "stiffness": 2})"},
                                     {"output.modes", "900"},
                                     {"masses", *rc::gen::element<std::string>(
                                                    "3", "3", R"({"among": [1, 2]})")},
                                     {"initial.displacement", "0.1*sin(i^2)"}}),
                         {"cpu", 1});
        const NamedValues<double> before = chain.observe();
        chain.advance();
        const NamedValues<double> after = chain.observe();
        double sum = std::pow(before.get("momentum_x"), 2) / (2 * before.get("mass"));
        if (chain.configuration().json().find("fixed") != std::string::npos) sum = 0;
        for (const auto& [name, energy] : before) {
            if (!name.starts_with("mode_energy_")) continue;
            sum += energy;
            RC_ASSERT(std::abs(after.get(name) - energy) < 1e-8);
        }
        RC_ASSERT(std::abs(sum / before.get("total_energy") - 1) < 1e-12);
    }));
}

TEST(ChainModes, AStartFromModesPutsTheEnergyInThose) {
    for (const char* ends : {"fixed", "periodic", "free", R"(["free", "fixed"])"}) {
        for (const char* masses : {"2", R"({"uniform": [1, 3]})"}) {
            const NamedValues<double> first =
                Simulation(
                    warm_chain(
                        {{"ends", ends},
                         {"masses", masses},
                         {"ensemble", "3"},
                         {"force", R"({"law": "hooke"})"},
                         {"initial",
                          R"({"modes": [{"number": [2, 4], "energy": 0.5, "phase": "random"}]})"}}),
                    {"cpu", 1})
                    .observe();
            EXPECT_NEAR(first.get("total_energy"), 1.5, 1e-13) << ends << masses;
            EXPECT_NEAR(first.get("mode_energy_4"), 0.5, 1e-13);
            EXPECT_NEAR(first.get("effective_modes"), 3, 1e-12);
        }
    }
}

TEST(ChainStart, GibbsBondsHaveThePressureAskedFor) {
    for (const auto& [law, temperature, pressure] :
         {std::tuple{R"({"law": "polytropic", "gamma": 2})", 0.5, 1.690},
          {R"({"law": "lennard_jones"})", 0.2, 1.998},
          {R"({"law": "toda"})", 0.5, 0.240}}) {
        const NamedValues<double> first =
            Simulation(
                warm_chain({{"bonds", "1e5"},
                            {"ends", "periodic"},
                            {"force", law},
                            {"initial", fmt::format(R"({{"temperature": {}, "pressure": {}}})",
                                                    temperature, pressure)}}),
                {"cpu", 1})
                .observe();
        EXPECT_NEAR(first.get("length") / 1e5, 1, 0.007) << law;
        EXPECT_NEAR(first.get("pressure") / pressure, 1, 0.03) << law;
        EXPECT_NEAR(first.get("temperature") / temperature, 1, 0.015) << law;
    }
}

TEST(ChainStart, DrawsArePhiloxs) {
    // The first word of Random123's own known answer, for a counter and a key of zero.
    EXPECT_EQ(Draw(0, 0, 0, 0).uniform(), (0x6627e8d5 + 0.5) / 0x1p32);
}

TEST(HardRods, ASlowPistonHeatsThemAdiabaticallyAndACrushIsRefused) {
    Simulation gas(example("hard_rods", {{"ensemble", "4"}, {"time.end", "5000"}}), {"auto", 1});
    const double before = gas.observe().get("temperature");
    gas.advance(2000);
    EXPECT_EQ(gas.device(), "cpu");
    EXPECT_NEAR(gas.observe().get("temperature") / before, 4, 0.15);
    EXPECT_LT(std::abs(gas.observe().get("energy_error")), 1e-12);
    EXPECT_NEAR(site_values(gas, "position").back(), 100, 1e-9);
    Simulation crushed(example("hard_rods", {{"ends.0.displacement", "50*t"}}), {"cpu", 1});
    EXPECT_MENTIONS(message_of<RunFailure>([&] { crushed.advance(); }), "no room");
    Simulation restless(
        example("hard_rods", {{"bonds", "2"}, {"ensemble", "1"}, {"initial.temperature", "1e30"}}),
        {"cpu", 1});
    EXPECT_MENTIONS(message_of<RunFailure>([&] { restless.advance(); }), "Lower time.step");
}

TEST(ChainKeys, ContradictionsNameTheKey) {
    const std::string rods = R"({"law": "hard_rods"})";
    for (const auto& [part, settings] : NamedValues<Settings>{
             {"bonds: with these ends", {{"bonds", "1"}}},
             {"bonds: 1e+10 sites are too many", {{"bonds", "1e10"}}},
             {"masses: is 0 at i = 3", {{"masses", "abs(i - 3)"}}},
             {"masses: is empty", {{"masses", "{}"}}},
             {"initial.velocity: is inf at i = 5", {{"initial.velocity", "1/(i - 5)"}}},
             {"give from 1 to 15", {{"initial.modes", R"([{"number": 16, "energy": 1}])"}}},
             {"initial: the bond after site 0", {{"force", rods}, {"initial.stretch", "-2"}}},
             {"initial.pressure: at this pressure",
              {{"force", R"({"law": "lennard_jones"})"}, {"initial.pressure", "0"}}},
             {"initial.solitons: they need",
              {{"force.alpha", "0"}, {"initial.solitons", R"([{"kappa": 1, "center": 3}])"}}},
             {"output.modes: the modes of unequal masses",
              {{"bonds", "5000"}, {"masses", "[1, 2]"}, {"output.modes", "1"}}},
             {"output.correlations", {{"output.correlations", "15"}}},
             {"force.length: the rods leave no room", {{"force", rods}, {"force.length", "1"}}},
             {"lyapunov: hard rods", {{"force", rods}, {"lyapunov", "true"}}}}) {
        EXPECT_MENTIONS(message_of([&, &own = settings] {
                            Simulation(warm_chain(own), {"cpu", 1});
                        }),
                        part);
    }
    EXPECT_MENTIONS(Simulation(warm_chain({{"time.step", "1.2"}}), {"cpu", 1}).warnings().at(0),
                    "time.step");
}

TEST(ChainKeys, TheColumnsOfTheHistoryCannotChangeOnResuming) {
    const Scratch scratch;
    Simulation(warm_chain({}), {"cpu", 1}).save(scratch / "state");
    EXPECT_MENTIONS(message_of([&] {
                        Simulation(warm_chain({{"output.modes", "2"}}),
                                   Checkpoint(scratch / "state"), {"cpu", 1});
                    }),
                    "output.modes");
    EXPECT_NO_THROW(
        Simulation(warm_chain({{"output.bin", "2"}}), Checkpoint(scratch / "state"), {"cpu", 1}));
}

}  // namespace
}  // namespace ejecta::test
