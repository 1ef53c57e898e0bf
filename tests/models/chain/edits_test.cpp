// A program sets the state of a chain.
#include "models/chain/chain_rig.hpp"

namespace ejecta::test {
namespace {

ParticleColumns site_columns(NamedValues<Numbers> columns) {
    return ParticleColumns(std::move(columns));
}

class ChainEdits : public OnDevice {};

TEST_P(ChainEdits, ReversedItComesBackToItsStart) {
    for (const auto& [precision, tolerance] : {std::pair{"double", 1e-12}, {"mixed", 1e-4}}) {
        const Configuration configuration = warm_chain({{"precision", precision},
                                                        {"on_site", "phi4"},
                                                        {"ends", "free"},
                                                        {"initial.displacement", "0.3*sin(i)"},
                                                        {"time.max_steps", "100"}});
        Simulation first = start(configuration);
        Simulation chain = start(configuration);
        for (int leg = 0; leg < 2; ++leg) {
            chain.advance(Simulation::kNever, 50);
            EXPECT_EQ(largest_difference(chain, first, "displacement") > 0.1, leg == 0);
            chain.reverse_velocities();
        }
        for (const char* record : {"displacement", "velocity"})
            EXPECT_LT(largest_difference(chain, first, record), tolerance) << record;
    }
}

TEST_P(ChainEdits, AKickIsBookedAsWorkAndOutlastsARestart) {
    const Scratch scratch;
    Simulation chain = start(warm_chain({{"ensemble", "2"}}));
    chain.advance(Simulation::kNever, 5);
    Numbers expected = site_values(chain, "velocity");
    const double gain = (4 - std::pow(std::exchange(expected[20], 2), 2)) / 2;
    chain.set_particles("sites", site_columns({{"id", {20}}, {"velocity_x", {2}}}));
    EXPECT_EQ(site_values(chain, "velocity"), expected);
    EXPECT_NEAR(chain.observe().get("work"), gain / 2, 1e-14);

    chain.save(scratch / "kicked");
    Simulation resumed(chain.configuration(), Checkpoint(scratch / "kicked"), {GetParam(), 1});
    EXPECT_LT(largest_energy_error(resumed), 1e-8);
    chain.advance();
    expect_same_state(resumed.snapshot(), chain.snapshot(), 0);
}

TEST_P(ChainEdits, AChainFromAnothersArraysGoesTheSameWay) {
    for (const Settings& settings : {Settings{},
                                     {{"ends", "periodic"}, {"on_site", "phi4"}},
                                     {{"ends", "free"}},
                                     {{"force", R"({"law": "hard_rods"})"}}}) {
        Simulation source =
            start(with(warm_chain({{"initial.displacement", "0.3*cos(i)"}}), settings));
        Simulation copy(with(source.configuration(), {{"initial", "{}"}}),
                        site_columns({{"displacement_x", site_values(source, "displacement")},
                                      {"velocity_x", site_values(source, "velocity")}}),
                        {source.device(), 1});
        source.advance();
        EXPECT_LT(largest_energy_error(copy), 1e-8);
        EXPECT_EQ(copy.observe().get("work"), 0);
        EXPECT_LT(largest_difference(copy, source, "position"), 1e-14);
    }
}

TEST_P(ChainEdits, AnotherLawTakesOverTheStateAndTheChangeIsBooked) {
    for (const char* law :
         {R"({"law": "toda"})", R"({"law": "lennard_jones"})", R"({"law": "rotor"})"}) {
        for (const auto& [precision, tolerance] : {std::pair{"double", 1e-13}, {"mixed", 1e-5}}) {
            SCOPED_TRACE(std::string(law) + precision);
            Simulation chain =
                start(warm_chain({{"precision", precision}, {"time.max_steps", "30"}}));
            chain.advance(Simulation::kNever, 10);
            Simulation fresh(
                with(chain.configuration(), {{"force", law}, {"time.max_steps", "20"}}),
                site_columns({{"stretch", site_values(chain, "stretch")},
                              {"velocity_x", site_values(chain, "velocity")}}),
                {GetParam(), 1});
            const double gain =
                fresh.observe().get("total_energy") - chain.observe().get("total_energy");
            chain.change_laws({{"force", law}});
            EXPECT_NEAR(chain.observe().get("work"), gain, 10 * tolerance);
            EXPECT_LT(largest_energy_error(chain), 1e-4);
            fresh.advance();
            EXPECT_LT(largest_difference(chain, fresh, "velocity"), tolerance);
        }
    }
}

TEST_P(ChainEdits, WhatIsRefusedChangesNothing) {
    Simulation chain = start(warm_chain({{"force", R"({"law": "lennard_jones"})"}}));
    const Snapshot before = chain.snapshot();
    const NamedValues<NamedValues<Numbers>> wrong{
        {"has 2 values for 17 particles", {{"velocity_x", {1, 2}}}},
        {"\"spin\" cannot be set", {{"spin", {1}}}},
        {"give finite numbers", {{"velocity_x", {std::nan("")}}}},
        {"no site has the id 17", {{"id", {17}}, {"velocity_x", {1}}}},
        {"comes twice", {{"id", {3, 3}}, {"velocity_x", {1}}}},
        {"the key `masses`", {{"mass", {2}}}},
        {"cannot hold", {{"id", {3}}, {"velocity_x", {1}}, {"displacement_x", {1.5}}}},
        {"disagrees", {{"id", {3}}, {"position_x", {3.1}}, {"displacement_x", {0.2}}}}};
    for (const auto& one : wrong)
        EXPECT_MENTIONS(message_of([&] { chain.set_particles("sites", site_columns(one.value)); }),
                        one.name);
    EXPECT_MENTIONS(message_of([&] { chain.change_laws({{"bonds", "3"}}); }), "change_laws: bonds");
    EXPECT_MENTIONS(message_of([&] {
                        chain.change_laws({{"on_site", "phi4"}});
                    }),
                    "from the start");
    expect_same_state(chain.snapshot(), before, 0);
}
ON_BOTH_DEVICES(ChainEdits);

}  // namespace
}  // namespace ejecta::test
