#include "columns.hpp"

namespace ejecta::test {
namespace {

Configuration one_wire(const Settings& settings) {
    return parse(
        R"({"model": "field_lines", "wires": [{"kind": "line", "direction": [0, 0, 1]}], "lines": [{"from": [1.5, 0, 0]}], "time": {"end": 20}})",
        settings);
}

double of_line(Simulation& lines, const char* record) {
    return lines.snapshot().species.get("lines").records.get(record).values()[0];
}

class Wires : public OnDevice {};

TEST_P(Wires, ARingsFieldIsThatOfAFinePolygonAndItsLinesLinkIt) {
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

TEST_P(Wires, ALineThatRunsOffStopsAndAGrazedSphereIsCrossed) {
    Simulation diagonal = finish(
        example("skew_wires", {{"lines.0.from", "[0.5, 0.5, 0.5]"}, {"stop.escape_radius", "30"}}));
    EXPECT_EQ(diagonal.counters().get("escaped"), 1);
    EXPECT_LT(diagonal.observe().get("greatest_distance"), 35);
    // The sphere is narrower than a step.
    Simulation grazing =
        finish(one_wire({{"sphere", R"({"center": [-1.4995, 0.0368, 0], "radius": 0.01})"}}));
    EXPECT_EQ(grazing.observe().get("sphere_crossings"), 6);
}

ON_BOTH_DEVICES(Wires);

TEST(FieldLines, DegenerateInputIsRefused) {
    for (
        const auto& [part, settings] : NamedValues<Settings>{
            {"lines.0: the line from (0, 0, 5) starts on a wire", {{"lines.0.from", "[0, 0, 5]"}}},
            {"where there is no field",
             {{"wires.1", R"({"kind": "line", "direction": [0, 0, 1], "point": [3, 0, 0]})"}}},
            {"wires.0.direction: has no direction", {{"wires.0.direction", "[0, 0, 0]"}}},
            {"has no length",
             {{"wires.0",
               R"({"kind": "polygon", "points": [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 0]]})"}}}}) {
        EXPECT_MENTIONS(refusal_of(one_wire(settings)), part);
    }
}

}  // namespace
}  // namespace ejecta::test
