// Configurations as people save them, and the limits on them.
#include <locale>

#include "config/schema_output.hpp"
#include "run/registry.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

std::string impact_text() { return bytes_of_file(EJECTA_SOURCE_DIR "/configs/impact.json"); }

std::string replaced(std::string text, const std::string& old, const std::string& with) {
    for (std::size_t at = text.find(old); at != std::string::npos;
         at = text.find(old, at + with.size()))
        text.replace(at, old.size(), with);
    return text;
}

/// Of ASCII text.
std::string widened(const std::string& text, std::size_t zeros_before, std::size_t zeros_after) {
    std::string wide;
    for (const char c : text)
        wide += std::string(zeros_before, '\0') + c + std::string(zeros_after, '\0');
    return wide;
}

std::string fault(const std::string& text) {
    return message_of([&] { static_cast<void>(parse(text).resolved()); });
}

TEST(Forms, EachGivesTheSameConfiguration) {
    const Scratch scratch;
    const std::string text = impact_text();
    const NamedValues<std::string> forms{
        {"mark", "\xEF\xBB\xBF" + text},
        {"UTF-16LE", "\xFF\xFE" + widened(replaced(text, "\n", "\r\n"), 0, 1)},
        {"UTF-16BE", "\xFE\xFF" + widened(text, 1, 0)},
        {"UTF-16 unmarked", widened(text, 0, 1)},
        {"UTF-32", std::string("\xFF\xFE\0\0", 4) + widened(text, 0, 3)},
        {"old Mac", replaced(text, "\n", "\r")},
        {"Latin-1 comment", "/* m\xE9t\xE9orite \" , ] */" + text},
        {"trailing commas", replaced(replaced(text, "]", ", /* ] */ ]"), "}", ", // }\n}")},
        {"no-break spaces", replaced(text, "  ", "\xC2\xA0 ")},
        {"count as a float", replaced(text, "[96, 144]", "[9.6e1, 144.0]")},
        {"spelling",
         replaced(replaced(text, ": \"aluminium\"", ": \"Aluminum\""), "\"open\"", "\" OPEN\"")}};
    for (const auto& [name, bytes] : forms) {
        EXPECT_EQ(Configuration::from_file(scratch.write("d\xC3\xA9j\xC3\xA0 vu.json", bytes))
                      .resolved()
                      .json(),
                  parse(text).resolved().json())
            << name;
    }
}

TEST(Forms, TheLocaleDoesNotMatter) {
    struct DecimalComma : std::numpunct<char> {
        [[nodiscard]] char do_decimal_point() const override { return ','; }
        [[nodiscard]] char do_thousands_sep() const override { return '.'; }
        [[nodiscard]] std::string do_grouping() const override { return "\3"; }
    };
    const auto mass = [] {
        return Simulation(example("sod", {{"regions.0.density", "1000.5 + max(x, 2.25)"}}),
                          {"cpu", 1})
            .observe()
            .get("mass");
    };
    const std::locale before = std::locale::global({std::locale::classic(), new DecimalComma});
    const double found = mass();
    std::locale::global(before);
    EXPECT_DOUBLE_EQ(found, (1 + 1002.75) / 2);
}

TEST(Forms, FaultsGiveTheirPlaceAndCause) {
    for (const auto& [text, part] :
         Settings{{"{\"a\": [1,\n  {\"b\": 1, \"b\": 2}]}",
                   "line 2, column 14: a.1.b: the key \"b\" is given twice"},
                  {"{\n\"\xC3\xA9\": 1e999}", "line 2, column"},
                  {"{\xE2\x80\x9Cmodel\xE2\x80\x9D: 1}", "use straight double quotes"},
                  {"{'model': 1}", "use straight double quotes"},
                  {"# note\n{}", "begin comments with //"},
                  {"{\"a\": \"caf\xE9\"}", "save the file as UTF-8"},
                  {R"({"file": "C:\data"})", "write paths with /"},
                  {"{\"a\": [1, 2", "stops too soon"},
                  {"{\"a\": [,]}", "line 1, column 8"},
                  {"{\"a\": [1,,]}", "line 1, column 10"},
                  {"", "line 1, column 1"},
                  {"\xFF\xFE{", "save it as UTF-8"}}) {
        EXPECT_MENTIONS(fault(text), part);
    }
}

TEST(Limits, EachIsNamedWhenPassed) {
    std::string many_keys = "{";
    for (int key = 0; key < 20000; ++key) many_keys += "\"" + std::to_string(key) + "\": 0,";
    EXPECT_MENTIONS(fault(many_keys + "}"), "more than 10000 keys");
    EXPECT_MENTIONS(message_of([] { static_cast<void>(Configuration::from_file("/dev/zero")); }),
                    "longer than 16 MiB");
    EXPECT_MENTIONS(fault(example("sod", {{"regions.0.density", std::string(30000, '(')}}).json()),
                    "longer than 19998 characters");
    EXPECT_LT(fault(example("sod", {{std::string(100000, 'k'), "1"}}).json()).size(), 1000);
}

TEST(Keys, TheReferencePageIsUpToDate) {
    EXPECT_EQ(bytes_of_file(EJECTA_SOURCE_DIR "/docs/keys.md"),
              config::reference_page(configuration_type()))
        << "run: build/ejecta schema --markdown > docs/keys.md";
}

}  // namespace
}  // namespace ejecta::test
