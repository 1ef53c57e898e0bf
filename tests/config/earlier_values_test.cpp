#include "config/earlier_values.hpp"

#include "config/document.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

/// A later release: `contact` and `sleep` are new, and so is the `cutoff` of one kind of law.
config::Type later_keys() {
    using config::kOptional;
    using config::number;
    using config::object;
    const config::Type law = config::tagged(
        "kind", {{"soft", object({{"cutoff", number(), "3", "", "", "1"}}), kOptional, "", ""},
                 {"hard", object({}), kOptional, "", ""}});
    return object({{"contact", config::choice({"shared", "separate"}), R"("separate")", "", "",
                    R"("shared")"},
                   {"sleep", object({{"speed", number(), "0.5", "", "", "0"}}), "{}", "", ""},
                   {"courant", number(), "0.7", "", ""},
                   {"laws", config::list(law), kOptional, "", ""}});
}

void expect_resumes_as(const char* stored, const char* given, const char* expected) {
    const config::Document old(stored, "stored");
    const config::Document now(given, "given");
    config::fill_earlier_values(old.root(), later_keys());
    config::keep_stored_values(now.root(), old.root(), later_keys());
    config::check(now.root(), later_keys());
    EXPECT_EQ(now.first_difference(config::Document(expected, "expected")), "") << now.text();
}

TEST(EarlierValues, AnOlderRunTakesNoNewDefaultAtAnyDepth) {
    expect_resumes_as(R"({"courant": 0.7, "laws": [{"kind": "hard"}, {"kind": "soft"}]})",
                      R"({"laws": [{"kind": "hard"}, {"kind": "Soft"}], "contact": null})",
                      R"({"courant": 0.7, "contact": "shared", "sleep": {"speed": 0},
                          "laws": [{"kind": "hard"}, {"kind": "soft", "cutoff": 1}]})");
}

TEST(EarlierValues, ANewerRunKeepsWhatItStored) {
    const char* stored = R"({"courant": 0.7, "contact": "separate", "sleep": {"speed": 0.25}})";
    expect_resumes_as(stored, "{}", stored);
}

TEST(EarlierValues, WhatTheUserChangesIsLeftToBeRefusedByName) {
    expect_resumes_as(
        R"({"courant": 0.2, "laws": [{"kind": "soft"}, {"kind": "soft"}]})",
        R"({"sleep": {"speed": 2}, "laws": [{"kind": "hard"}]})",
        R"({"courant": 0.7, "contact": "shared", "sleep": {"speed": 2}, "laws": [{"kind": "hard"}]})");
    EXPECT_MENTIONS(message_of([] { expect_resumes_as("{}", R"({"sleep": [1]})", "{}"); }),
                    "given: sleep: [1] is not allowed");
}

}  // namespace
}  // namespace ejecta::test
