// A program sets the state of a flow.
#include "support.hpp"

namespace ejecta::test {
namespace {

Configuration gas_at_rest(const Settings& settings) {
    return parse(R"({"model": "pic", "grid": {"cells": [12, 8], "lower": [0, 0], "upper": [3, 2]},
        "boundaries": {"x": "periodic", "y": "periodic"},
        "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
        "regions": [{"material": "gas", "density": 2, "pressure": 1e5}],
        "time": {"max_steps": 12}})",
                 settings);
}

ParticleColumns new_values(NamedValues<std::vector<double>> columns) {
    return ParticleColumns(std::move(columns));
}

class FlowEdits : public OnDevice {};

TEST_P(FlowEdits, GasThatIsSetMovingAndHeatedIsBookedAndWakes) {
    for (const Settings& settings :
         {Settings{}, {{"precision", "mixed"}}, {{"scheme", "classic"}}}) {
        Simulation gas = start(gas_at_rest(settings));
        SCOPED_TRACE(gas.configuration().json());
        gas.advance(Simulation::kNever, 6);
        gas.set_particles("gas",
                          new_values({{"velocity_y", {30}}, {"specific_internal_energy", {2e5}}}));
        gas.advance();
        const NamedValues<double> observed = gas.observe();
        EXPECT_NEAR(observed.get("momentum_y"), 12 * 30, 1e-3);
        EXPECT_NEAR(observed.get("work") / (12 * (450 + 2e5 - 1.25e5)), 1, 1e-6);
        EXPECT_NEAR(observed.get("energy_error"), 0, settings.empty() ? 1e-14 : 1e-6);
        const Mesh mesh = gas.snapshot().mesh.value();
        for (const double pressure : mesh.records.get("pressure").values())
            ASSERT_NEAR(pressure, 1.6e5, 1);
    }
}

TEST_P(FlowEdits, OneParticleIsFoundByItsIdAndTheBooksOutlastARestart) {
    const Scratch scratch;
    Simulation gas = start(gas_at_rest({}));
    gas.advance(Simulation::kNever, 4);
    gas.set_particles("gas", new_values({{"id", {77}}, {"velocity_x", {500}}}));
    const Species kicked = gas.snapshot().species.get("gas");
    for (std::size_t n = 0; n < kicked.ids.size(); ++n)
        ASSERT_NEAR(kicked.records.get("velocity").values("x")[n], kicked.ids[n] == 77 ? 500 : 0,
                    1e-9);
    gas.save(scratch / "kicked");
    Simulation resumed(gas.configuration(), Checkpoint(scratch / "kicked"), {GetParam(), 1});
    EXPECT_LT(largest_energy_error(resumed, 2), 1e-14);
    gas.advance();
    expect_same_state(resumed.snapshot(), gas.snapshot(), 0);
}

TEST_P(FlowEdits, EveryKindOfRunKeepsItsBooksWhenItIsReversed) {
    for (const auto& [name, configuration] : all_cases()) {
        SCOPED_TRACE(name);
        Simulation flow = start(configuration);
        flow.advance(Simulation::kNever, 2);
        const NamedValues<double> before = flow.observe();
        flow.reverse_velocities();
        const NamedValues<double> after = flow.observe();
        for (const auto& [column, value] : before) {
            if (column.substr(0, column.size() - 1) != "momentum_" && column != "kinetic_energy")
                continue;
            EXPECT_NEAR(after.get(column), column == "kinetic_energy" ? value : -value,
                        1e-9 * (1 + std::abs(value)))
                << column;
        }
        flow.advance(Simulation::kNever, 2);
        EXPECT_NEAR(flow.observe().get("energy_error"), before.get("energy_error"), 1e-12);
    }
}

TEST_P(FlowEdits, ASmoothWaveThatIsReversedComesBack) {
    Simulation gas = start(gas_at_rest({{"grid", R"({"cells": [64], "lower": [0], "upper": [1]})"},
                                        {"boundaries", R"({"x": "periodic"})"},
                                        {"regions.0.velocity", R"json(["0.1*sin(2*pi*x)"])json"},
                                        {"time", R"({"end": 1})"}}));
    const double first = gas.observe().get("kinetic_energy");
    const double eighth = 0.125 / std::sqrt(1.4 * 1e5 / 2);  // of a period
    gas.advance(eighth);
    gas.reverse_velocities();
    gas.advance(2 * eighth);
    EXPECT_NEAR(gas.observe().get("kinetic_energy") / first, 1, 0.02);
}

TEST_P(FlowEdits, WhatIsRefusedChangesNothing) {
    Simulation gas = start(gas_at_rest({}));
    const Snapshot before = gas.snapshot();
    const auto refusal = [&](const char* material,
                             const NamedValues<std::vector<double>>& columns) {
        return message_of([&] { gas.set_particles(material, new_values(columns)); });
    };
    EXPECT_MENTIONS(refusal("gass", {{"velocity_x", {1}}}), "no material \"gass\"");
    EXPECT_MENTIONS(refusal("gas", {{"position_x", {1}}}), "start another simulation");
    EXPECT_MENTIONS(refusal("gas", {{"velocity_x", {1}}, {"specific_internal_energy", {-1}}}),
                    "give from 0");
    EXPECT_MENTIONS(refusal("gas", {{"id", {1e6}}, {"velocity_x", {1}}}), "no particle of the id");
    EXPECT_MENTIONS(message_of([&] { gas.change_laws({{"force", "1"}}); }), "only a chain's");
    expect_same_state(gas.snapshot(), before, 0);
}
ON_BOTH_DEVICES(FlowEdits);

}  // namespace
}  // namespace ejecta::test
