#include <numeric>

#include "exact/match_exact.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

Configuration coarse_tube(const Settings& settings) {
    return with(example("quanta_sod", {{"width", "0.05"}}), settings);
}

double mesh_integral(const Snapshot& snapshot, const char* field) {
    const std::vector<double>& values = snapshot.mesh->records.get(field).values();
    return std::reduce(values.begin(), values.end()) * snapshot.mesh->axes[0].spacing;
}

class Quanta : public OnDevice {};

TEST_P(Quanta, TheFieldsOfAClosedLineKeepTheirMass) {
    for (const char* ends : {"periodic", "wall"}) {
        Simulation tube =
            finish(coarse_tube({{"ends", ends}, {"width", "0.1"}, {"time.end", "0.5"}}));
        EXPECT_NEAR(mesh_integral(tube.snapshot(), "density"), 0.5625, 1e-4) << ends;
        EXPECT_NEAR(tube.observe().get("mass"), 0.5625, 1e-14);
        EXPECT_NEAR(tube.observe().get("total_energy"), 1.375, 1e-14);
    }
}

TEST_P(Quanta, AStreamIsFedAndDrainedWithoutARipple) {
    Simulation stream = start(
        coarse_tube({{"layers", R"([{"upper": 1, "density": 1, "velocity": -2, "pressure": 1}])"},
                     {"flux_shifts", "[0, 0, 0]"},
                     {"width", "0.2"},
                     {"time.end", "1.5"}}));
    const std::vector<std::uint64_t> first = stream.snapshot().species.get("mass").ids;
    stream.advance();
    const Snapshot end = stream.snapshot();
    for (const double density : end.mesh->records.get("density").values())
        EXPECT_NEAR(density, 1, 1e-11);
    EXPECT_GT(end.species.get("mass").ids.front(), first.back());
    EXPECT_GT(stream.counters().get("particles_removed"), 100);
    EXPECT_NEAR(stream.observe().get("mass"), 1, 1e-12);
}
ON_BOTH_DEVICES(Quanta);

TEST(QuantaFlow, AWallReflectsAStreamAsItsImageWould) {
    for (const auto& [ends, velocity, wall] :
         {std::tuple{R"(["wall", "open"])", -1, 0.0}, {R"(["open", "wall"])", 1, 1.0}}) {
        Simulation flow(coarse_tube({{"layers", R"([{"upper": 1, "density": 1, "pressure": 1}])"},
                                     {"ends", ends},
                                     {"width", "0.02"},
                                     {"layers.0.velocity", std::to_string(velocity)},
                                     {"time.end", "0.5"}}),
                        {"cpu", 1});
        flow.advance();
        const exact::RiemannSolution exact({1, 1, 1}, {1, -1, 1}, 1.4, 1.4);
        const exact::Profile pressure = exact::cells_of(flow.snapshot().mesh.value(), "pressure")
                                            .between(wall - 0.3, wall + 0.3);
        EXPECT_NEAR(pressure.mean() / exact.star_pressure(), 1, 0.002);
        EXPECT_NEAR(flow.observe().get("mass_in"), 0.5, 0.01);
        EXPECT_LT(std::abs(flow.observe().get("energy_error")), 1e-14);
    }
}

TEST(QuantaFlow, AutomaticShiftsCarryHardTubes) {
    for (const auto& [limit, settings] :
         {std::pair{0.07, Settings{{"layers.0.velocity", "3"},
                                   {"layers.1.velocity", "3"},
                                   {"time.end", "0.08"}}},
          {0.25,
           {{"layers.0.pressure", "1000"},
            {"layers.1.pressure", "0.01"},
            {"layers.1.density", "1"},
            {"time.end", "0.012"}}},
          {0.07,
           {{"layers", R"([{"upper": 0.5, "density": 1, "velocity": -2, "pressure": 0.4},
                                    {"upper": 1, "density": 1, "velocity": 2, "pressure": 0.4}])"},
            {"time.end", "0.15"}}}}) {
        Simulation tube(with(coarse_tube({{"width", "0.01"}}), settings), {"cpu", 1});
        tube.advance();
        EXPECT_LT(exact::match_shock_tube(tube.configuration()).relative_error(tube.snapshot()),
                  limit);
    }
}

TEST(QuantaFlow, FaultsNameTheirCause) {
    EXPECT_MENTIONS(
        message_of<RunFailure>([] {
            Simulation(coarse_tube({{"diffusion", "0"}, {"width", "0.01"}}), {"cpu", 1}).advance();
        }),
        "has reached zero. Raise diffusion");
    EXPECT_MENTIONS(message_of<RunFailure>([] {
                        Simulation(coarse_tube({{"time.end", "1"}}), {"cpu", 1}).advance();
                    }),
                    "reached an open end");
    for (const auto& [part, settings] : NamedValues<Settings>{
             {"density_shifts.1: the particles of momentum", {{"density_shifts", "[0, 0, 0]"}}},
             {"flux_shifts: this material has 3 kinds", {{"flux_shifts", "[0, 0]"}}},
             {"weights.0: leaves gaps", {{"weights", "[1, 1, 1]"}}},
             {"weights: contradicts per_width", {{"weights", "[1, 1, 1]"}, {"per_width", "4"}}},
             {"layers.1: it is cold", {{"layers.1.pressure", "0"}}},
             {"width: is more than", {{"width", "2"}}},
             {"width: about", {{"width", "1e-12"}}}}) {
        EXPECT_MENTIONS(message_of([&, &own = settings] {
                            Simulation(coarse_tube(own), {"cpu", 1});
                        }),
                        part);
    }
}

}  // namespace
}  // namespace ejecta::test
