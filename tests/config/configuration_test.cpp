#include <filesystem>

#include "support.hpp"

namespace ejecta::test {
namespace {

struct Fault {
    Settings settings;
    std::string key;
    std::string remedy;
};

void expect_refused(const std::string& name, const std::vector<Fault>& faults) {
    for (const Fault& fault : faults) {
        const std::string message = message_of([&] {
            Simulation(example(name, fault.settings), {"cpu", 1});
        });
        EXPECT_MENTIONS(message, fault.key + ": ");
        EXPECT_MENTIONS(message, fault.remedy);
    }
}

TEST(Configuration, EveryExampleResolvesToAFixedPoint) {
    int examples = 0;
    for (const auto& file : std::filesystem::directory_iterator(EJECTA_SOURCE_DIR "/configs")) {
        if (file.path().extension() != ".json") continue;
        const Configuration once = Configuration::from_file(file.path()).resolved();
        EXPECT_EQ(once.resolved().json(), once.json()) << file.path();
        ++examples;
    }
    EXPECT_GE(examples, 4);
}

TEST(Configuration, DefaultsAreFilledIn) {
    const std::string json = example("impact").resolved().json();
    for (const char* part :
         {R"("scheme": "apic")", R"("precision": "double")", R"("courant": 0.7)",
          R"("density": 7860)", R"("gravity": [0, 0])", R"("history_every": 10)"}) {
        EXPECT_MENTIONS(json, part);
    }
    EXPECT_MENTIONS(example("impact", {{"scheme", "classic"}}).resolved().json(),
                    R"("courant": 0.4)");
}

TEST(Configuration, SetTakesJsonOrTextAndIndexesLists) {
    const Configuration changed = parse(R"({"a": [1, {"b": 2}], "gone": 1})", {{"a.1.b", "[3, 4]"},
                                                                               {"a.2", "sin(x)"},
                                                                               {"c.d", "true"},
                                                                               {"a.0", "\"7\""},
                                                                               {"gone", "null"}});
    EXPECT_EQ(
        changed.json(),
        parse(R"j({"a": ["7", {"b": [3, 4]}, "sin(x)"], "gone": null, "c": {"d": true}})j").json());
}

TEST(Configuration, ACountMayBeWrittenAsAFloat) {
    EXPECT_MENTIONS(example("sod", {{"grid.cells.0", "1e3"}}).resolved().json(),
                    R"("cells": [1000])");
}

TEST(Configuration, SyntaxFaultsGiveTheirPlace) {
    const auto fault = [](const std::string& text) {
        return message_of([&] { static_cast<void>(parse(text)); });
    };
    EXPECT_MENTIONS(fault("{\n  \"a\": 1\n  \"b\": 2}"), "line 3, column");
    EXPECT_MENTIONS(fault(R"({"a": {"b": 1, "b": 2}})"), "\"b\" is given twice");
    EXPECT_MENTIONS(fault("[1]"), "one JSON object");
    EXPECT_MENTIONS(fault(std::string(100000, '[')), "nest more than");
    EXPECT_MENTIONS(message_of([] { static_cast<void>(example("none")); }),
                    "none.json: No such file");
}

TEST(Configuration, MisspellingsGetASuggestion) {
    expect_refused(
        "impact",
        {{{{"partcles.per_cell", "4"}}, "partcles", "did you mean \"particles\"?"},
         {{{"particles.percell", "4"}}, "particles.percell", "did you mean \"per_cell\"?"},
         {{{"time.ned", "1"}}, "time.ned", "did you mean \"end\"?"},
         {{{"regions.1.sphere.centr", "[0,0]"}}, "sphere.centr", "mean \"center\"?"},
         {{{"regions.0.material", "targt"}}, "regions.0.material", "mean \"target\"?"},
         {{{"materials.target", "aluminim"}}, "materials.target", "mean \"aluminium\"?"},
         {{{"scheme", "clasic"}}, "scheme", "did you mean \"classic\"?"},
         {{{"model", "pik"}}, "model", "did you mean \"pic\"?"},
         {{{"output.zzz", "1"}}, "output.zzz", "the choices are snapshots, history_every"}});
}

TEST(Configuration, BadValuesSayWhatIsAllowed) {
    expect_refused(
        "sod", {{{{"particles.per_cell", "0"}}, "particles.per_cell", "a whole number from 1 to"},
                {{{"grid.cells.0", "2.5"}}, "grid.cells.0", "2.5 is not allowed"},
                {{{"grid.cells", "[1e5,1e5]"}, {"grid.lower", "[0,0]"}, {"grid.upper", "[1,1]"}},
                 "grid.cells",
                 "too many"},
                {{{"grid.upper", "[1, 1]"}}, "grid.upper", "give 1 value"},
                {{{"grid.upper.0", "-1"}}, "grid.upper.0", "above grid.lower"},
                {{{"grid.geometry", "axisymmetric"}}, "grid.cells", "[r, z]"},
                {{{"materials.gas.gamma", "1"}}, "materials.gas.gamma", "a number above 1"},
                {{{"materials.a/b", "iron"}}, "materials.a/b", "letters, digits"},
                {{{"regions.0.density", "null"}}, "regions.0.density", "none of its own"},
                {{{"regions.0.density", "-1"}}, "regions.0.density", "above 0"},
                {{{"regions.1.box.upper.0", "0"}}, "box.upper.0", "the box is empty"},
                {{{"regions.5.density", "1"}}, "--set regions.5.density", "a list of 2"},
                {{{"model.x", "1"}}, "--set model.x", "set that value whole"},
                {{{"time.end", "null"}}, "time", "never end"},
                {{{"grid", "null"}}, "grid", "is missing"}});
}

TEST(Configuration, ContradictionsAreRefused) {
    expect_refused(
        "sod", {{{{"regions.0.energy", "1"}}, "regions.0.energy", "contradicts regions.0.pressure"},
                {{{"regions.1.where", "x<1"}}, "regions.1.where", "contradicts regions.1.box"},
                {{{"time.step", "1e-4"}, {"time.courant", "0.5"}}, "time.step", "keep only one"},
                {{{"boundaries.x", R"(["wall","periodic"])"}}, "boundaries.x", "for both"},
                {{{"boundaries.x", "axis"}}, "boundaries.x", "use \"wall\""},
                {{{"boundaries.y", "wall"}}, "boundaries.y", "no such axis"},
                {{{"boundaries.x", "periodic"}, {"gravity", "[1]"}}, "gravity.0", "periodic"}});
    expect_refused("impact",
                   {{{{"boundaries.r", "open"}}, "boundaries.r", R"(["axis", "open"])"},
                    {{{"scheme", "classic"},
                      {"materials.target", R"({"eos":"ideal_gas","gamma":1.4,"density":1})"}},
                     "scheme",
                     "use the scheme \"apic\""}});
}

TEST(Configuration, SidesAndProbesMustMakeSense) {
    expect_refused(
        "sod",
        {{{{"boundaries.x", "inflow"}}, "boundaries.x", "velocity into the grid"},
         {{{"boundaries.x", R"(["piston", "wall"])"}}, "piston", "is missing"},
         {{{"boundaries.x", "piston"}, {"piston.speed", "1"}}, "boundaries.x", "only one"},
         {{{"piston.speed", "1"}}, "piston", "no side is a piston"},
         {{{"boundaries.x", R"(["piston", "wall"])"}, {"piston.speed", "1/t"}},
          "piston.speed",
          "at t = 0"},
         {{{"boundaries.x", "far"}, {"grid.cells.0", "401"}}, "grid.cells.0", "an even number"},
         {{{"probes.p.at", "[2]"}}, "probes.p.at.0", "outside the grid"},
         {{{"probes.p", "{}"}}, "probes.p", "has no place"},
         {{{"scheme", "rm2628"}, {"rm2628.s2", "0.1"}}, "rm2628.s2", "more than s1"},
         {{{"particles.file", "none.csv"}}, "particles.file", "there is no file"}});
    expect_refused(
        "impact", {{{{"probes.p.follow", "[0.1, 0.17]"}}, "probes.p.follow", "into the material"}});
}

TEST(Configuration, ExpressionsAreCheckedAtEveryParticle) {
    expect_refused(
        "sod", {{{{"regions.0.density", "0.999 - x"}}, "regions.0.density", "positive"},
                {{{"regions.1.velocity", R"j(["sqrt(x-0.1)"])j"}}, "regions.1.velocity", "finite"},
                {{{"regions.1.pressure", "x - 0.01"}}, "regions.1.pressure", "raise it"}});
    expect_refused("impact", {{{{"regions.0.density", "3000"}, {"regions.0.pressure", "1"}},
                               "regions.0.pressure",
                               "when cold"}});
}

}  // namespace
}  // namespace ejecta::test
