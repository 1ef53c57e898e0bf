#include "verify/materials_test/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "config/variation.hpp"
#include "io/files.hpp"
#include "verify/materials_test/standard_tests.hpp"

namespace ejecta::materials_test {
namespace {

NamedValues<MaterialUnderTest> subjects_of(const Options& options) {
    std::vector<config::Variation> variations;
    variations.reserve(options.variations.size());
    for (const std::string& text : options.variations)
        variations.push_back(config::parse_variation(text));
    NamedValues<MaterialUnderTest> all;
    for (const Configuration& given : options.configurations) {
        for (const std::vector<std::string>& values : config::combinations(variations)) {
            Configuration varied = given;
            std::string name = std::filesystem::path(given.source()).stem().string();
            for (std::size_t n = 0; n < values.size(); ++n) {
                varied.set(variations[n].key, values[n]);
                name += " " + values[n];
            }
            all.push_back({name, MaterialUnderTest(varied, options.device)});
        }
    }
    return all;
}

/// A row for each measure, and two columns for each material. Remarks become numbered notes.
std::string table_of(const std::vector<MaterialReport>& all_findings) {
    std::vector<std::pair<std::string, std::string>> rows;
    for (const MaterialReport& findings : all_findings) {
        for (const Result& result : findings.results) {
            const auto same_test = [&](const auto& row) { return row.first == result.test; };
            const auto last = std::find_if(rows.rbegin(), rows.rend(), same_test);
            const std::pair row{result.test, result.measure};
            if (last != rows.rend() && last->second.empty()) last->second = result.measure;
            if (last == rows.rend() ||
                (!result.measure.empty() && std::count(rows.begin(), rows.end(), row) == 0))
                rows.insert(last == rows.rend() ? rows.end() : last.base(), row);
        }
    }
    // The shocks of all the materials come together.
    const auto stage = [](const auto& row) {
        return row.first == "impact" ? 2 : row.first == "explosion" ? 1 : 0;
    };
    std::stable_sort(rows.begin(), rows.end(),
                     [&](const auto& a, const auto& b) { return stage(a) < stage(b); });
    std::vector<std::string> notes;
    const auto cell = [&](const MaterialReport& findings, const auto& row,
                          bool moving) -> std::string {
        for (const Result& result : findings.results) {
            if (result.test != row.first || result.moving != moving ||
                !(result.measure.empty() || result.measure == row.second))
                continue;
            if (result.remark.empty()) return fmt::format("{:.5g}", result.value + 0.0);
            if (std::count(notes.begin(), notes.end(), result.remark) == 0)
                notes.push_back(result.remark);
            return fmt::format(
                "[{}]", std::find(notes.begin(), notes.end(), result.remark) - notes.begin() + 1);
        }
        return "";
    };
    std::string text(43, ' ');
    for (const MaterialReport& findings : all_findings)
        text += fmt::format("{:>25}", findings.name);
    text += fmt::format("\n{:<24}{:<19}", "test", "measure");
    for (std::size_t n = 0; n < all_findings.size(); ++n)
        text += fmt::format("{:>13}{:>12}", "at rest", "moving");
    std::string last_test;
    for (const auto& row : rows) {
        text += fmt::format("\n{:<24}{:<19}",
                            std::exchange(last_test, row.first) == row.first ? "" : row.first,
                            row.second);
        for (const MaterialReport& findings : all_findings) {
            text += fmt::format("{:>13}", cell(findings, row, false));
            text += fmt::format("{:>12}", cell(findings, row, true));
        }
    }
    for (std::size_t n = 0; n < notes.size(); ++n)
        text += fmt::format("\n[{}] {}.", n + 1, notes[n]);
    return text + "\n";
}

std::string json_of(const std::vector<MaterialReport>& all_findings) {
    using Json = nlohmann::ordered_json;
    Json all = Json::array();
    for (const MaterialReport& findings : all_findings) {
        Json& own = all.emplace_back(
            Json{{"name", findings.name}, {"results", Json::array()}, {"traces", Json::array()}});
        for (const Result& result : findings.results) {
            Json& entry = own["results"].emplace_back(Json{
                {"test", result.test}, {"measure", result.measure}, {"moving", result.moving}});
            result.remark.empty() ? entry["value"] = result.value : entry["remark"] = result.remark;
        }
        for (const Trace& trace : findings.traces) {
            own["traces"].push_back({{"test", trace.test},
                                     {"moving", trace.moving},
                                     {"axes", {trace.across, trace.up}},
                                     {"x", trace.profile.distance},
                                     {"y", trace.profile.value}});
        }
    }
    return Json{{"materials", all}}.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace

void compare_materials(const Options& options, std::ostream& report, std::ostream& messages) {
    const std::filesystem::path saved = options.out / "materials.json";
    if (std::filesystem::exists(options.out) && !std::filesystem::is_empty(options.out) &&
        !(options.overwrite && std::filesystem::exists(saved))) {
        throw InputError(
            fmt::format("--out: {} is not empty; choose another folder, or add --overwrite if it "
                        "holds an earlier test",
                        options.out.string()));
    }
    std::vector<MaterialReport> all_findings;
    for (const auto& [name, subject] : subjects_of(options)) {
        messages << "Testing " + name + "\n" << std::flush;
        all_findings.push_back(run_standard_tests(subject, name));
    }
    const std::string table = table_of(all_findings);
    report << table << std::flush;
    std::filesystem::create_directories(options.out);
    io::write_text(saved, json_of(all_findings));
    io::write_text(options.out / "materials.txt", table);
}

}  // namespace ejecta::materials_test
