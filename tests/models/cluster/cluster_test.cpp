#include "columns.hpp"

namespace ejecta::test {
namespace {

class Clusters : public OnDevice {};

TEST_P(Clusters, EachClustersPullIsThePlainSumOverItsOwnBodies) {
    for (const char* dimension : {"2", "3"}) {
        Simulation pair =
            start(example("cluster", {{"dimension", dimension},
                                      {"bodies", "301"},
                                      {"ensemble", "2"},
                                      {"time", R"({"max_steps": 1, "step": 1e-9})"}}));
        const std::vector<Vec3> x = vectors_of(pair.snapshot(), "bodies", "position");
        pair.advance();
        const std::vector<Vec3> v = vectors_of(pair.snapshot(), "bodies", "velocity");
        for (std::size_t i = 0; i < x.size(); ++i) {
            Vec3 pull{};
            for (std::size_t j = i - i % 301; j < i - i % 301 + 301; ++j)
                pull = pull + std::pow(dot(x[j] - x[i], x[j] - x[i]) + 0.02 * 0.02, -1.5) / 301 *
                                  (x[j] - x[i]);
            ASSERT_LT(norm(1e9 * v[i] - pull), 1e-13 * (1 + norm(pull))) << i;
        }
    }
}

TEST_P(Clusters, BinariesAndTriplesAreThoseThatAreBound) {
    for (const auto& [third, binaries, triples] :
         {std::tuple{"[0, 0.5]", 1, 1}, {"[0, 5]", 1, 0}}) {
        const NamedValues<double> found =
            start(example("figure_eight",
                          {{"bodies",
                            R"([{"position": [0, 0]}, {"position": [0.1, 0], "velocity": [0, 1]},
            {"position": [3, 0]}, {"position": [50, 0]}, {"position": [51, 0], "velocity": [0, 3]}])"},
                           {"bodies.2.velocity", third}}))
                .observe();
        EXPECT_EQ(found.get("binaries"), binaries);
        EXPECT_EQ(found.get("triples"), triples);
    }
}

ON_BOTH_DEVICES(Clusters);

TEST(Cluster, DegenerateInputIsRefusedOrStaysFinite) {
    EXPECT_MENTIONS(
        refusal_of(example("figure_eight", {{"bodies.1.position", "[0.97000436, -0.24308753]"}})),
        "bodies.1.position: is also that of bodies.0");
    EXPECT_MENTIONS(refusal_of(example("figure_eight", {{"bodies.0.mass", "0"}})), "bodies.0.mass");
    Simulation lone(example("cluster", {{"bodies", "1"}, {"softening", "0"}, {"time.end", "0.01"}}),
                    {"cpu", 1});
    lone.advance();
    EXPECT_EQ(lone.observe().get("total_energy"), 0);
}

}  // namespace
}  // namespace ejecta::test
