// Values with units, in quotes, or as a shell leaves them.
#include "support.hpp"

namespace ejecta::test {
namespace {

TEST(LooseForms, EachGivesTheConfigurationOfThePlainOne) {
    for (const auto& [key, loose, plain] : std::vector<std::array<const char*, 3>>{
             {"regions.1.velocity.1", "-15 km/s", "-15000.0"},
             {"regions.1.velocity.1", "−15000", "-15000"},
             {"regions.1.velocity", "[0, -15km/s]", "[0, -15000.0]"},
             {"regions.1.sphere.radius", "3.175 mm", "0.003175"},
             {"regions.1.sphere.radius", ".01", "0.01"},
             {"regions.1.sphere.centre", "[0, .13]", "[0, 0.13]"},
             {"regions.1.pressure", "290 MPa", "290e6"},
             {"time.end", R"("45 us")", "45e-6"},
             {"grid.cells", R"(["10", "15"])", "[10, 15]"},
             {"particles.per_cell", R"("4")", "4"},
             {"regions.1.velocity", "[min(r, 1), z > 0 ? -1 : 0]",
              R"j(["min(r, 1)", "z > 0 ? -1 : 0"])j"},
             {"materials.target", "{like:al_2024,strength:{A:300 MPa}}",
              R"({"like": "al_2024", "strength": {"A": 300e6}})"},
             {"materials.target", "{'like': 'iron'}", R"({"like": "iron"})"}}) {
        EXPECT_EQ(example("impact", {{key, loose}}).resolved().json(),
                  example("impact", {{key, plain}}).resolved().json())
            << loose;
    }
    EXPECT_EQ(example("impact", {{"regions.1.sphere", R"({"radius": 0.01, "centre": [0, 0.13]})"}})
                  .resolved()
                  .json(),
              example("impact", {{"regions.1.sphere", R"({"radius": 0.01, "center": [0, 0.13]})"}})
                  .resolved()
                  .json());
}

TEST(LooseForms, WhatCannotBeReadIsRefusedByItsCause) {
    for (const auto& [key, value, part] : std::vector<std::array<const char*, 3>>{
             {"time.end", "45 mm", "not in a unit of the right kind; give it in s"},
             {"regions.1.velocity.1", "-15 km", "give it in m/s"},
             {"regions.1.velocity.1", "-15 kms", R"(the unit "kms" is not known)"},
             {"particles.per_cell", "4 m", "this key takes none"},
             {"regions.1.sphere.radius", "-1 mm", "give a number above 0"},
             {"regions.1.velocity.1", "-15,000", "nothing between thousands"},
             {"regions.1.velocity", "[0,-15,000]", "nothing between its thousands"},
             {"regions.1.velocity.1", "-15 000", "nothing between its thousands"},
             {"time.max_steps", "15,000", "nothing between its thousands"},
             {"time.end", "0,5", "decimals with a point"},
             {"grid.cells", "10,15", "a list needs brackets, as in [10,15]"},
             {"regions.1.velocity.z", "-5", "not the names of axes"},
             {"regions.0.velocity.1", "-5", "set the whole list"},
             {"materials.target", "eos:ideal_gas", "single quotes"},
             {"regions.1.sphere", R"({"center": [0, 1], "centre": [0, 1], "radius": 1})",
              "contradicts"}}) {
        EXPECT_MENTIONS(message_of([&, &path = key, &text = value] {
                            static_cast<void>(example("impact", {{path, text}}).resolved());
                        }),
                        part);
    }
    EXPECT_MENTIONS(message_of([] { static_cast<void>(parse(R"({"end": .01})")); }), "as in 0.01");
    EXPECT_MENTIONS(message_of([] { static_cast<void>(parse(R"({"end": 15,000})")); }),
                    "thousands");
    EXPECT_MENTIONS(refusal_of(example("fpu", {{"time.end", "5 s"}})), "this key takes none");
}

}  // namespace
}  // namespace ejecta::test
