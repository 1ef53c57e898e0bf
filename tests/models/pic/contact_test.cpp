#include <cmath>
#include <random>

#include "parallel/thread_ranks.hpp"
#include "support.hpp"
#include "verify/cases/columns.hpp"

namespace ejecta::test {
namespace {

using verify::column_of;
using verify::mean_velocity;

class Contact : public OnDevice {};

/// Two bars in a line, of which the right one moves.
Configuration two_bars(double velocity, const Settings& settings = {}) {
    return with(parse(R"({
        "model": "pic", "grid": {"cells": [40], "lower": [0], "upper": [0.04]}, "boundaries": {"x": "open"},
        "materials": {"left": "al_6061_t6", "right": "al_6061_t6"},
        "regions": [{"material": "left", "box": {"lower": [0.005], "upper": [0.02]}},
                    {"material": "right", "box": {"lower": [0.02], "upper": [0.03]}}],
        "time": {"max_steps": 40}})",
                      {{"regions.1.velocity", "[" + std::to_string(velocity) + "]"}}),
                settings);
}

TEST_P(Contact, BodiesPartFreelyUnlessTheyAreBondedOrShared) {
    const Snapshot parted = finish(two_bars(20)).snapshot();
    EXPECT_NEAR(mean_velocity(parted, "left", "x"), 0, 1e-9);
    EXPECT_NEAR(mean_velocity(parted, "right", "x"), 20, 1e-9);
    const Snapshot shared = finish(two_bars(20, {{"contacts", "shared"}})).snapshot();
    EXPECT_GT(mean_velocity(shared, "left", "x"), 5);
    expect_same_state(
        finish(two_bars(20, {{"contacts", R"([{"between": ["left", "right"], "bonded": true}])"}}))
            .snapshot(),
        shared, 0);
}

TEST_P(Contact, NoForceActsAcrossAGapOfATenthOfACell) {
    const Snapshot early =
        finish(two_bars(-20, {{"regions.1.box.lower", "[0.0202]"}, {"time", R"({"end": 5e-6})"}}))
            .snapshot();
    EXPECT_NEAR(mean_velocity(early, "left", "x"), 0, 1e-9);
}

TEST_P(Contact, EachOfAHundredBodiesTakesPart) {
    Configuration row =
        parse(R"({"model": "pic", "grid": {"cells": [104], "lower": [0], "upper": [104]},
                                  "boundaries": {"x": "open"}, "regions": [], "time": {"max_steps": 6}})");
    for (int n = 0; n < 100; ++n) {
        const std::string name = "m" + std::to_string(n);
        const std::string region = "regions." + std::to_string(n);
        row.set("materials." + name, "lead")
            .set(region + ".material", name)
            .set(region + ".where", "abs(x - 2.5 - " + std::to_string(n) + ") < 0.5")
            .set(region + ".velocity", "[" + std::to_string(n - 50) + "]");
    }
    const Snapshot spread = finish(row).snapshot();
    for (int n = 0; n < 100; ++n)
        EXPECT_NEAR(mean_velocity(spread, "m" + std::to_string(n), "x"), n - 50, 1e-9);
}

TEST_P(Contact, RandomBodiesKeepTheirMomentumAndEnergy) {
    std::mt19937 chance(21);
    const auto between = [&](double low, double high) {
        return std::to_string(std::uniform_real_distribution(low, high)(chance));
    };
    for (int trial = 0; trial < 6; ++trial) {
        Configuration heap = parse(R"({
            "model": "pic", "grid": {"cells": [9, 8], "lower": [0, 0], "upper": [9, 8]},
            "boundaries": {"x": "periodic", "y": "periodic"}, "particles": {"per_cell": 4, "sleep_threshold": 0},
            "materials": {"air": "air", "a": "al_6061_t6", "b": "water", "c": "lead"},
            "regions": [{"material": "air"}], "time": {"max_steps": 20}})");
        heap.set("contacts", R"([{"between": ["a", "c"], "friction": )" + between(0, 1) + "}]");
        for (const int n : {1, 2, 3}) {
            const std::string region = "regions." + std::to_string(n);
            heap.set(region + ".material", std::string(1, static_cast<char>('a' + n - 1)))
                .set(region + ".sphere.center", "[" + between(0, 9) + "," + between(0, 8) + "]")
                .set(region + ".sphere.radius", between(2, 3.5))
                .set(region + ".velocity",
                     "[" + between(-900, 900) + "," + between(-900, 900) + "]");
        }
        SCOPED_TRACE(heap.json());
        Simulation simulation = start(heap);
        const NamedValues<double> first = simulation.observe();
        EXPECT_LT(largest_energy_error(simulation), 1e-13);
        for (const char* column : {"momentum_x", "momentum_y"})
            EXPECT_NEAR(simulation.observe().get(column), first.get(column),
                        1e-13 * 900 * first.get("mass"));
    }
}

TEST_P(Contact, TheBitsAreTheSameOnAnyRanksAndAcrossARestart) {
    const Scratch scratch;
    for (const auto& each : contact_cases()) {
        if (each.name.starts_with("1D")) continue;
        SCOPED_TRACE(each.name);
        const Configuration& configuration = each.value;
        Simulation whole = finish(configuration);
        const std::string wanted = exact_text(whole.results());
        parallel::on_thread_ranks(3, [&](parallel::Communicator& rank) {
            Simulation split(configuration, {GetParam(), 1, &rank});
            split.advance(Simulation::kNever, 5);
            split.save(scratch / "early");
            split.advance();
            split.save(scratch / "late");
        });
        for (const char* file : {"early", "late"}) {
            Simulation again(configuration, Checkpoint(scratch / file), {GetParam(), 1});
            again.advance();
            expect_same_state(again.snapshot(), whole.snapshot(), 0);
            EXPECT_EQ(exact_text(again.results()), wanted);
        }
    }
}

TEST_P(Contact, MixedStaysCloseToDouble) { expect_mixed_close_to_double(contact_cases()); }

TEST_P(Contact, MixedPassesOnABlowOfAMillionthOfTheSoundSpeed) {
    const Configuration tap = two_bars(-0.005);
    const double wanted = mean_velocity(finish(tap).snapshot(), "left", "x");
    EXPECT_LT(wanted, -0.002);
    EXPECT_NEAR(mean_velocity(finish(with(tap, {{"precision", "mixed"}})).snapshot(), "left", "x"),
                wanted, -0.01 * wanted);
}

Configuration tunnel(const Settings& settings = {}) {
    return parse(R"({
        "model": "pic", "grid": {"cells": [16, 12], "lower": [0, 0], "upper": [16, 12]},
        "boundaries": {"x": "periodic", "y": "periodic"}, "particles": {"per_cell": 4},
        "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
        "regions": [{"material": "gas", "density": 1.4, "pressure": 1},
                    {"obstacle": "post", "sphere": {"center": [7.3, 5.6], "radius": 3.1}}],
        "time": {"max_steps": 30}})",
                 settings);
}

TEST_P(Contact, GasRestsRoundAnObstacleThatCostsNoParticleAndNoStep) {
    Simulation still = finish(tunnel());
    EXPECT_LT(verify::largest_of(still.snapshot(), "gas", "velocity"), 1e-13);
    // Any compression at all turns the viscosity on, and that sets the step.
    const Settings::value_type ripple{"regions.0.velocity", R"j(["1e-6*sin(pi*x/2)", 0])j"};
    const auto least_step = [](Simulation& simulation) {
        simulation.advance(Simulation::kNever, 12);
        double least = simulation.progress().dt;
        while (!simulation.finished()) {
            simulation.advance(Simulation::kNever, 1);
            least = std::min(least, simulation.progress().dt);
        }
        return least;
    };
    Simulation blocked = start(tunnel({ripple}));
    Simulation empty = start(
        tunnel({{"regions", R"([{"material": "gas", "density": 1.4, "pressure": 1}])"}, ripple}));
    EXPECT_NEAR(least_step(blocked) / least_step(empty), 1, 1e-3);
    EXPECT_LT(blocked.observe().get("particles"), empty.observe().get("particles"));
}

TEST_P(Contact, AnObstacleTakesTheMomentumThatTheFlowLosesAndKeepsItOut) {
    Simulation wind = start(tunnel({{"regions.0.velocity", "[2, 0.5]"}}));
    const double first = wind.observe().get("momentum_x");
    wind.advance();
    const NamedValues<double> last = wind.observe();
    EXPECT_GT(last.get("post.impulse_x"), 0.1 * first);
    EXPECT_NEAR(last.get("momentum_x") + last.get("post.impulse_x"), first, 1e-12 * first);
    EXPECT_NEAR(last.get("impulse_x"), -last.get("post.impulse_x"), 1e-12 * first);
    const Snapshot end = wind.snapshot();
    const std::vector<double> x = column_of(end, "gas", "position", "x");
    const std::vector<double> y = column_of(end, "gas", "position", "y");
    for (std::size_t n = 0; n < x.size(); ++n)
        EXPECT_GT(std::hypot(x[n] - 7.3, y[n] - 5.6), 3.1 - 0.5);
}

TEST_P(Contact, AStretchOfWallAllAlongASideIsAWall) {
    const Configuration walled =
        tunnel({{"boundaries.y", "wall"},
                {"regions", R"j([{"material": "gas", "density": 1.4, "pressure": 1}])j"},
                {"regions.0.velocity", "[0.3, -0.5]"},
                {"contacts", "shared"}});
    const double wanted = finish(walled).observe().get("kinetic_energy");
    Simulation stretched = finish(
        with(walled,
             {{"boundaries.y", R"([["outflow", {"kind": "wall", "where": "x > -1"}], "wall"])"}}));
    EXPECT_EQ(stretched.observe().get("mass_out"), 0);
    EXPECT_NEAR(stretched.observe().get("kinetic_energy"), wanted, 1e-3 * wanted);
}

TEST_P(Contact, AJetEntersAVacuumAtTheRateThatItsStateGives) {
    Simulation jet = finish(parse(R"({
        "model": "pic", "grid": {"cells": [30, 12], "lower": [0, 0], "upper": [30, 12]},
        "boundaries": {"x": [["wall", {"kind": "inflow", "where": "abs(y - 6) < 2", "material": "gas", "density": 2,
                                       "pressure": 0.01, "velocity": ["t", 0]}], "open"]},
        "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}}, "time": {"end": 6}})"));
    EXPECT_NEAR(jet.observe().get("mass_in"), 2 * 4 * 18, 2 * 4 * 0.5);
}

ON_BOTH_DEVICES(Contact);

TEST(ContactKeys, WhatMakesNoSenseIsRefusedByName) {
    const auto rule = [](const std::string& rest) {
        return Settings{{"contacts", R"([{"between": ["left", )" + rest + "}]"}};
    };
    for (const auto& [settings, said] : std::vector<std::pair<Settings, std::string>>{
             {rule(R"("rihgt"], "friction": 0)"),
              R"(contacts.0.between.1: "rihgt" is not in materials)"},
             {rule(R"("left"], "friction": 0)"), "cannot slide on itself"},
             {rule(R"("right"])"), R"(contacts.0: give either "friction")"},
             {rule(R"("right"], "bonded": true}, {"between": ["right", "left"], "friction": 1)"),
              "contacts.1: these two are bonded"},
             {rule(R"("right"], "friction": 0.1}, {"between": ["right", "left"], "friction": 1)"),
              "contacts.1.friction: contacts.0 gives"},
             {{{"materials.right", "air"}, rule(R"("right"], "friction": 0)")[0]}, "is a gas"},
             {{{"boundaries.x", R"({"kind": "wall", "friction": 1})"}},
              R"(boundaries.x.friction: only a "rigid")"},
             {{{"regions.0.friction", "1"}}, "regions.0.friction: only an obstacle"},
             {{{"regions.0.obstacle", "anvil"}}, "regions.0.material: an obstacle is fixed"},
             {{{"regions.0.material", "null"}}, "regions.0.material: is missing"}}) {
        EXPECT_MENTIONS(refusal_of(two_bars(0, settings)), said);
    }
    for (const auto& [settings, said] : std::vector<std::pair<Settings, std::string>>{
             {{{"scheme", "classic"}}, R"(regions.1.obstacle: only the scheme "apic")"},
             {{{"scheme", "classic"}, {"boundaries.x", "rigid"}}, "has rigid sides"},
             {{{"regions.1.obstacle", "a post"}}, "only letters"},
             {{{"boundaries.x", R"([["wall", "open"], "wall"])"}},
              "boundaries.x.0.1: would cover the whole side"},
             {{{"boundaries.x", R"({"kind": "open", "where": "y > 1"})"}},
              "nothing is said of the rest"},
             {{{"boundaries.x", R"([["wall", {"kind": "far", "where": "y > 1"}], "wall"])"}},
              "all along or not at all"},
             {{{"boundaries.x", R"([["wall", {"kind": "open", "where": "y > 1"}], "wall"])"},
               {"materials.gas", "lead"}},
              "bears no solid's stress"},
             {{{"boundaries.x", R"([{"kind": "inflow", "density": 1}, "wall"])"}},
              "boundaries.x.0.material: is missing"},
             {{{"boundaries.x",
                R"([{"kind": "inflow", "material": "gas", "density": "y - 5"}, "wall"])"}},
              "inflow's density is not finite and positive"}}) {
        EXPECT_MENTIONS(refusal_of(tunnel(settings)), said);
    }
}

}  // namespace
}  // namespace ejecta::test
