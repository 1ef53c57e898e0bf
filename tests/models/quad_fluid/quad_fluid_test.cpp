#include "support.hpp"

namespace ejecta::test {
namespace {

class QuadFluids : public OnDevice {};

TEST_P(QuadFluids, TheFluidConservesEnergyAtAnySideAndOnASkewedMesh) {
    Simulation fluid = start(example(
        "quad_blast",
        {{"grid.cells", "[6, 5]"},
         {"grid.distortion", R"json(["0.1*(1.2 - y)*sin(x*pi/1.2)", 0])json"},
         {"regions",
          R"([{"material": "gas", "density": "1 + x", "pressure": 1, "velocity": ["0.1*y", 0]}])"},
         {"boundaries", kDrivenSides},
         {"boundaries.y", R"(["wall", "free"])"},
         {"viscosity.bulk", "0.01"},
         {"time.end", "0.4"}}));
    EXPECT_LT(largest_energy_error(fluid), 1e-14);
    EXPECT_GT(std::abs(fluid.observe().get("work")), 0.01);
}

TEST_P(QuadFluids, ATangledCellStopsTheRunWithItsPlace) {
    const Configuration sheared = example(
        "quad_blast",
        {{"grid.cells", "[6, 6]"},
         {"viscosity", R"({"linear": 0, "quadratic": 0})"},
         {"regions",
          R"([{"material": "gas", "density": 1, "velocity": ["abs(x - 0.6) + abs(y - 0.4) < 0.01 ? 1 : 0", 0]}])"},
         {"time.end", "2"}});
    EXPECT_MENTIONS(message_of<RunFailure>([&] { static_cast<void>(finish(sheared)); }),
                    "at (0.8, 0.");
}

ON_BOTH_DEVICES(QuadFluids);

TEST(QuadFluid, WithoutHourglassDampingABlastFoldsCells) {
    Simulation blast(example("quad_blast", {{"viscosity.hourglass", "0"}}), {"cpu", 1});
    blast.advance();
    EXPECT_NEAR(blast.observe().get("non_convex_cells"), 55, 10);
}

TEST(QuadFluid, BadInputNamesTheKey) {
    for (const auto& [part, settings] : NamedValues<Settings>{
             {"regions: the cell at", {{"regions.0.where", "x < 1"}}},
             {"grid.distortion: the cell", {{"grid.distortion", R"(["-2*x", 0])"}}},
             {"regions.1: holds no cell", {{"grid.cells", "[4, 4]"}}},
             {"boundaries.x: only one side", {{"boundaries.x", R"(["periodic", "wall"])"}}}}) {
        EXPECT_MENTIONS(message_of([&, &own = settings] {
                            Simulation(example("quad_blast", own), {"cpu", 1});
                        }),
                        part);
    }
}

}  // namespace
}  // namespace ejecta::test
