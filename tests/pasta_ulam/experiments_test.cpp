// The cluster, the billowing front and the field lines.
#include "columns.hpp"

namespace ejecta::test {
namespace {

bool crosses_itself(const std::vector<Vec3>& x) {
    const auto side = [&](std::size_t edge, std::size_t point) {
        return cross(x[(edge + 1) % x.size()] - x[edge], x[point % x.size()] - x[edge])[2];
    };
    for (std::size_t i = 0; i < x.size(); ++i) {
        for (std::size_t j = i + 2; j < x.size(); ++j) {
            if (side(i, j) * side(i, j + 1) < 0 && side(j, i) * side(j, i + 1) < 0) return true;
        }
    }
    return false;
}

Configuration one_wire(const Settings& settings) {
    return parse(
        R"({"model": "field_lines", "wires": [{"kind": "line", "direction": [0, 0, 1]}], "lines": [{"from": [1.5, 0, 0]}], "time": {"end": 20}})",
        settings);
}

double of_line(Simulation& lines, const char* record) {
    return lines.snapshot().species.get("lines").records.get(record).values()[0];
}

class Experiments : public OnDevice {};

TEST_P(Experiments, EachClustersPullIsThePlainSumOverItsOwnBodies) {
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

TEST_P(Experiments, BinariesAndTriplesAreThoseThatAreBound) {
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

TEST_P(Experiments, AFrontEndsAtTheFirstStepAtWhichAnyTwoEdgesCross) {
    for (const char* points : {"7", "65", "530"}) {
        Simulation front = start(example("billow", {{"points", points},
                                                    {"tension", "0"},
                                                    {"radius", "1 + 0.6*cos(2*theta + 1)"},
                                                    {"time.step", "0.05"}}));
        while (!front.finished()) {
            front.advance(Simulation::kNever, 1);
            ASSERT_EQ(crosses_itself(vectors_of(front.snapshot(), "front", "position")),
                      !front.ending().empty())
                << points;
        }
        EXPECT_EQ(front.observe().get("crossing_time"),
                  front.ending().empty() ? 0 : front.progress().time);
        EXPECT_TRUE(points == std::string("7") || !front.ending().empty());
    }
}

TEST_P(Experiments, ARingsFieldIsThatOfAFinePolygonAndItsLinesLinkIt) {
    const Settings short_way{{"lines.0.from", "[0.4, 0.3, 1.4]"}, {"time.end", "2"}};
    Simulation ring = finish(with(
        one_wire({{"wires", R"([{"kind": "ring", "normal": [1, 0, 0], "center": [0, 0, 1]}])"}}),
        short_way));
    Simulation polygon = finish(with(
        one_wire(
            {{"wires",
              R"json([{"kind": "curve", "position": [0, "cos(t)", "1 + sin(t)"], "segments": 1000}])json"}}),
        short_way));
    EXPECT_LT(norm(vectors_of(ring.snapshot(), "lines", "position")[0] -
                   vectors_of(polygon.snapshot(), "lines", "position")[0]),
              1e-4);
    for (const char* wire :
         {R"({"kind": "ring"})", R"({"kind": "line", "direction": [0, 0, 1]})"}) {
        Simulation lines = finish(one_wire({{"wires.0", wire}}));
        EXPECT_NEAR(of_line(lines, "winding_0"), 20 / (2 * std::acos(-1)), 1e-5);
        EXPECT_EQ(of_line(lines, "linking_0"), 3);
    }
}

TEST_P(Experiments, ALineThatRunsOffStopsAndAGrazedSphereIsCrossed) {
    Simulation diagonal = finish(
        example("skew_wires", {{"lines.0.from", "[0.5, 0.5, 0.5]"}, {"stop.escape_radius", "30"}}));
    EXPECT_EQ(diagonal.counters().get("escaped"), 1);
    EXPECT_LT(diagonal.observe().get("greatest_distance"), 35);
    // The sphere is narrower than a step.
    Simulation grazing =
        finish(one_wire({{"sphere", R"({"center": [-1.4995, 0.0368, 0], "radius": 0.01})"}}));
    EXPECT_EQ(grazing.observe().get("sphere_crossings"), 6);
}
ON_BOTH_DEVICES(Experiments);

TEST(PastaUlam, DegenerateInputIsRefusedOrStaysFinite) {
    for (
        const auto& [part, configuration] : NamedValues<Configuration>{
            {"lines.0: the line from (0, 0, 5) starts on a wire",
             one_wire({{"lines.0.from", "[0, 0, 5]"}})},
            {"where there is no field",
             one_wire(
                 {{"wires.1", R"({"kind": "line", "direction": [0, 0, 1], "point": [3, 0, 0]})"}})},
            {"wires.0.direction: has no direction", one_wire({{"wires.0.direction", "[0, 0, 0]"}})},
            {"has no length",
             one_wire(
                 {{"wires.0",
                   R"({"kind": "polygon", "points": [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 0]]})"}})},
            {"bodies.1.position: is also that of bodies.0",
             example("figure_eight", {{"bodies.1.position", "[0.97000436, -0.24308753]"}})},
            {"bodies.0.mass", example("figure_eight", {{"bodies.0.mass", "0"}})},
            {"radius: is", example("billow", {{"radius", "cos(theta)"}})}}) {
        EXPECT_MENTIONS(message_of([&, &own = configuration] {
                            Simulation(own, {"cpu", 1});
                        }),
                        part);
    }
    Simulation lone(example("cluster", {{"bodies", "1"}, {"softening", "0"}, {"time.end", "0.01"}}),
                    {"cpu", 1});
    lone.advance();
    EXPECT_EQ(lone.observe().get("total_energy"), 0);
}

}  // namespace
}  // namespace ejecta::test
