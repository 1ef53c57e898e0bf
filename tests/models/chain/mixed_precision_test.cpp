#include <cmath>

#include "models/chain/chain_rig.hpp"

namespace ejecta::test {
namespace {

class MixedChain : public OnDevice {};

TEST_P(MixedChain, ALongWeakWaveKeepsToLinearTheory) {
    for (const auto& [law, expected] :
         NamedValues<double>{{"lennard_jones", -0.005502}, {"polytropic", 0.001185}}) {
        Simulation chain =
            finish(parse(R"json({"model": "chain", "bonds": 256, "precision": "mixed",
            "initial": {"displacement": "0.01*sin(pi*i/n)"}, "time": {"end": 100}})json",
                         {{"force.law", law}}));
        EXPECT_NEAR(site_values(chain, "displacement")[128] / expected, 1, 0.002) << law;
    }
}

TEST_P(MixedChain, AStrainOfAMillionthAgreesWithDoubleInEveryLawUnderStress) {
    const NamedValues<Settings> variants{
        {"fixed", {}},
        {"ring, with a tangent",
         {{"ends", "periodic"}, {"lyapunov", "true"}, {"integrator", "saba2c"}}},
        {"piston",
         {{"ends", R"json([{"kind": "piston", "displacement": "1e-6*sin(t)"}, "fixed"])json"}}}};
    for (const char* law : {R"({"law": "fpu", "alpha": 0.25, "beta": 1})", R"({"law": "toda"})",
                            R"({"law": "polytropic"})", R"({"law": "lennard_jones"})"}) {
        for (const auto& [name, settings] : variants) {
            SCOPED_TRACE(name + law);
            const Configuration stressed =
                with(parse(R"json({"model": "chain", "bonds": 32, "spacing": 0.93,
                "initial": {"displacement": "5e-6*sin(2*pi*i/n)"}, "time": {"max_steps": 200}})json",
                           {{"force", law}}),
                     settings);
            Simulation mixed = finish(with(stressed, {{"precision", "mixed"}}));
            Simulation exact = finish(stressed);
            EXPECT_LT(largest_difference(mixed, exact, "displacement"), 1e-3);
            EXPECT_LT(largest_difference(mixed, exact, "velocity"), 1e-3);
            EXPECT_NEAR(mixed.observe().get("work"), exact.observe().get("work"),
                        1e-5 * std::abs(exact.observe().get("work")));
        }
    }
}

TEST_P(MixedChain, AFreeEndFeelsTheWholeTensionAndThePressureOutside) {
    const Configuration released =
        parse(R"({"model": "chain", "bonds": 12, "spacing": 0.9, "force": {"law": "toda"},
        "ends": ["free", {"kind": "free", "pressure": 0.04}], "time": {"max_steps": 60}})");
    Simulation mixed = finish(with(released, {{"precision", "mixed"}}));
    Simulation exact = finish(released);
    EXPECT_LT(largest_difference(mixed, exact, "velocity"), 1e-5);
}

TEST_P(MixedChain, ParticlesFarApartStillCollideAsInDouble) {
    for (const char* law : {"lennard_jones", "toda"}) {
        const Configuration dilute = parse(R"({"model": "chain", "bonds": 2, "spacing": 2000,
            "initial": {"displacement": -1998, "velocity": -2}, "time": {"end": 2, "step": 0.002}})",
                                           {{"force.law", law}});
        Simulation mixed = finish(with(dilute, {{"precision", "mixed"}}));
        Simulation exact = finish(dilute);
        EXPECT_GT(site_values(exact, "velocity")[1], 0) << law;
        EXPECT_LT(largest_difference(mixed, exact, "velocity"), 1e-3) << law;
    }
}

TEST_P(MixedChain, ACheckpointThatHoldsWholeLengthsGoesOn) {
    const Checkpoint stored(EJECTA_SOURCE_DIR "/tests/data/format_1_chain_mixed_lengths.ckpt");
    const Configuration further = stored.configuration().set("time.max_steps", "40");
    Simulation resumed(further, stored, {GetParam(), 1});
    resumed.advance();
    Simulation exact = finish(with(further, {{"precision", "double"}}));
    EXPECT_LT(largest_difference(resumed, exact, "stretch"), 1e-4);

    const Scratch scratch;
    resumed.save(scratch / "again");
    Simulation again(further, Checkpoint(scratch / "again"), {GetParam(), 1});
    expect_same_state(again.snapshot(), resumed.snapshot(), 0);
}

ON_BOTH_DEVICES(MixedChain);

}  // namespace
}  // namespace ejecta::test
