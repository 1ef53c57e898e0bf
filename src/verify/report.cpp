#include "verify/report.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

namespace ejecta::verify {
namespace {

std::string row(std::string_view name, std::string_view run, std::string_view measure,
                std::string_view error, std::string_view limit, std::string_view order,
                std::string_view result) {
    return fmt::format("{:<17} {:<21} {:<25} {:>9} {:>8} {:>5}  {}\n", name, run, measure, error,
                       limit, order, result);
}

std::string experiment_row(std::string_view name, std::string_view shot, std::string_view measure,
                           std::string_view measured, std::string_view computed,
                           std::string_view error, std::string_view limit,
                           std::string_view result) {
    return fmt::format("{:<14} {:<24} {:<20} {:>8} {:>8} {:>9} {:>7}  {}\n", name, shot, measure,
                       measured, computed, error, limit, result);
}

std::string experiment_row(const std::string& name, const Check& check) {
    const char* result = check.passed() ? "ok" : "MISS";
    if (!check.values)
        return experiment_row(name, check.run, check.measure, "", "",
                              fmt::format("{:.3g}", check.error),
                              fmt::format("{:.3g}", check.limit), result);
    return experiment_row(
        name, check.run, check.measure, fmt::format("{:.2f}", check.values->first),
        fmt::format("{:.2f}", check.values->second), fmt::format("{:+.1f} %", check.error),
        fmt::format("{:g} %", check.limit), result);
}

}  // namespace

int misses(const std::vector<CaseResult>& all) {
    int count = 0;
    for (const CaseResult& result : all) {
        for (const Check& check : result.checks) count += check.passed() ? 0 : 1;
    }
    return count;
}

std::string table_header(Suite suite) {
    if (suite == Suite::kValidate)
        return experiment_row("case", "shot", "measure", "measured", "computed", "error", "limit",
                              "result");
    return row("case", "run", "measure", "error", "limit", "order", "result");
}

std::string table_rows(Suite suite, const CaseResult& result) {
    std::string rows;
    for (const Check& check : result.checks) {
        rows += suite == Suite::kValidate
                    ? experiment_row(result.name, check)
                    : row(result.name, check.run, check.measure, fmt::format("{:.3g}", check.error),
                          fmt::format("{:.3g}", check.limit),
                          check.order ? fmt::format("{:.2f}", *check.order) : "",
                          check.passed() ? "ok" : "MISS");
    }
    return rows;
}

std::string table_footer(const std::vector<CaseResult>& all) {
    int checks = 0;
    std::string credits;
    for (const CaseResult& result : all) {
        checks += static_cast<int>(result.checks.size());
        if (credits.find(result.credit) == std::string::npos)
            credits += "Data: " + result.credit + "\n";
    }
    return fmt::format("{}{} passed, {} failed\n", credits, checks - misses(all), misses(all));
}

std::string as_json(const std::vector<CaseResult>& all, bool with_curves) {
    using Ordered = nlohmann::ordered_json;
    Ordered cases = Ordered::array();
    for (const CaseResult& result : all) {
        Ordered& entry =
            cases.emplace_back(Ordered{{"name", result.name}, {"passed", misses({result}) == 0}});
        for (const Check& check : result.checks) {
            entry["checks"].push_back({{"run", check.run},
                                       {"measure", check.measure},
                                       {"error", check.error},
                                       {"limit", check.limit},
                                       {"order", check.order ? Ordered(*check.order) : Ordered()},
                                       {"passed", check.passed()}});
            if (!check.values) continue;
            entry["checks"].back()["measured"] = check.values->first;
            entry["checks"].back()["computed"] = check.values->second;
        }
        if (!result.credit.empty()) entry["credit"] = result.credit;
        if (!with_curves) continue;
        entry["axes"] = {result.across, result.up};
        entry["curves"] = Ordered::array();
        for (const Curve& curve : result.curves) {
            entry["curves"].push_back({{"label", curve.label},
                                       {"x", curve.profile.distance},
                                       {"y", curve.profile.value}});
        }
    }
    return Ordered{{"passed", misses(all) == 0}, {"cases", cases}}.dump(
               with_curves ? -1 : 2, ' ', false, Ordered::error_handler_t::replace) +
           "\n";
}

}  // namespace ejecta::verify
