#include <nlohmann/json.hpp>

#include "models/pic/measure/shapes.hpp"
#include "parallel/thread_ranks.hpp"

namespace ejecta::test {
namespace {

class Measuring : public OnDevice {};

TEST_P(Measuring, ItChangesNoBitOfTheRunAndTheMaterialsAddUp) {
    for (const auto& [name, configuration] : measured_cases()) {
        SCOPED_TRACE(name);
        Simulation measured = start(configuration);
        for (; !measured.finished(); measured.advance(Simulation::kNever, 5))
            static_cast<void>(measured.results());
        Simulation plain = finish(with(configuration, {{"measure", "{}"}, {"probes.a", "null"}}));
        expect_same_state(measured.snapshot(), plain.snapshot(), 0);
        const NamedValues<double> row = measured.observe();
        for (const std::string total : {"mass", "kinetic_energy", "internal_energy"}) {
            EXPECT_EQ(row.get(total), plain.observe().get(total));
            EXPECT_DOUBLE_EQ(row.get("target." + total) + row.get("bullet." + total),
                             row.get(total));
        }
        EXPECT_GT(row.get("crater_volume") * row.get("ejecta_mass") * row.get("mass_above_30GPa") *
                      row.get("mass_out"),
                  0);
        EXPECT_EQ(exact_text(measured.results()), exact_text(finish(configuration).results()));
    }
}

TEST_P(Measuring, TheBitsAreTheSameOnAnyThreadsOrRanksAndAcrossARestart) {
    const Scratch scratch;
    for (const auto& [name, given] : measured_cases()) {
        SCOPED_TRACE(name);
        const Configuration configuration =
            with(given, {{"precision", name.starts_with("3D") ? "mixed" : "double"}});
        const std::string wanted = exact_text(finish(configuration).results());
        parallel::on_thread_ranks(3, [&](parallel::Communicator& rank) {
            Simulation first(configuration, {GetParam(), 1, &rank});
            first.advance(Simulation::kNever, 5);
            first.save(scratch / "early");
            first.advance();
            const std::string found = exact_text(first.results());
            if (rank.is_root()) {
                EXPECT_EQ(found, wanted);
            }
        });
        Simulation again(configuration, Checkpoint(scratch / "early"), {GetParam(), 1});
        again.advance();
        EXPECT_EQ(exact_text(again.results()), wanted);
    }
}

TEST_P(Measuring, MixedPrecisionGivesTheAnswersOfDouble) {
    for (const auto& [name, configuration] : measured_cases()) {
        const Configuration brief = with(configuration, {{"time.max_steps", "6"}});
        for (const auto& [result, difference] : differences(
                 finish(with(brief, {{"precision", "mixed"}})).results(), finish(brief).results()))
            EXPECT_LT(difference, 2e-3) << name << ": " << result;
    }
}

ON_BOTH_DEVICES(Measuring);

nlohmann::json settled_crater(const Configuration& configuration) {
    return nlohmann::json::parse(with(configuration, {{"measure", R"({"crater": true})"}})
                                     .resolved()
                                     .json())["measure"]["crater"];
}

TEST(MeasureKeys, TrueFindsWhereTheProjectileIsAimed) {
    using Json = nlohmann::json;
    EXPECT_EQ(settled_crater(example("impact"))["point"], Json::parse("[0, 0.12]"));
    const Configuration slope = parse(R"({
        "model": "pic", "grid": {"cells": [8, 8, 8], "lower": [-8, -8, -8], "upper": [8, 8, 8]},
        "materials": {"air": "air", "rock": "aluminium"},
        "regions": [{"material": "air"}, {"material": "rock", "where": "3*x + 4*z < 4"},
                    {"material": "rock", "sphere": {"center": [-3, 2, 7], "radius": 1}, "velocity": [1000, 0, -2000]}],
        "time": {"max_steps": 1}})");
    EXPECT_EQ(
        settled_crater(slope),
        Json::parse(R"({"point": [0, 2, 1], "normal": [0.6, 0, 0.8], "materials": ["rock"]})"));
    const Configuration glancing =
        with(slope, {{"regions.1.where", "z < 5"}, {"regions.2.velocity", "[3000, 0, -1000]"}});
    EXPECT_EQ(settled_crater(glancing)["point"], Json::parse("[3, 2, 5]"));
    EXPECT_EQ(settled_crater(glancing)["normal"], Json::parse("[0, 0, 1]"));
    const Configuration still = with(
        slope, {{"regions",
                 R"([{"material": "rock", "box": {"lower": [-4, -4, -9], "upper": [6, 4, 3]}}])"}});
    EXPECT_EQ(settled_crater(still)["point"], Json::parse("[1, 0, 3]"));
}

TEST(MeasureKeys, WhatCannotBeMeasuredIsRefusedByName) {
    for (const auto& [settings, said] : std::vector<std::pair<Settings, std::string>>{
             {{{"regions.0.velocity", "[0, 100]"}},
              "measure.crater: there is no one obvious target"},
             {{{"measure.crater", R"({"normal": [1, 1]})"}},
              "measure.crater.normal: must lie along the axis"},
             {{{"measure.crater", R"({"normal": [0, 0]})"}}, "has no direction"},
             {{{"measure.hole", R"({"point": [0, 1]})"}},
              "measure.hole.point.1: is outside the grid"},
             {{{"measure.fragments", R"({"materials": ["targte"]})"}}, "\"target\""},
             {{{"measure.shock", R"({"pressures": [1e9, "1 GPa"]})"}}, "twice"},
             {{{"materials.ejecta", "iron"}}, "rename the material"}}) {
        EXPECT_MENTIONS(refusal_of(example("crater", settings)), said);
    }
    EXPECT_MENTIONS(refusal_of(example("sod", {{"measure.crater", "true"}})),
                    "measure.crater: needs two or three dimensions");
}

}  // namespace
}  // namespace ejecta::test
