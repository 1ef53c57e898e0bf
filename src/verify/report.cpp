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

}  // namespace

int misses(const std::vector<CaseResult>& all) {
    int count = 0;
    for (const CaseResult& result : all) {
        for (const Check& check : result.checks) count += check.passed() ? 0 : 1;
    }
    return count;
}

std::string table_header() {
    return row("case", "run", "measure", "error", "limit", "order", "result");
}

std::string table_rows(const CaseResult& result) {
    std::string rows;
    for (const Check& check : result.checks) {
        rows += row(result.name, check.run, check.measure, fmt::format("{:.3g}", check.error),
                    fmt::format("{:.3g}", check.limit),
                    check.order ? fmt::format("{:.2f}", *check.order) : "",
                    check.passed() ? "ok" : "MISS");
    }
    return rows;
}

std::string table_footer(const std::vector<CaseResult>& all) {
    int checks = 0;
    for (const CaseResult& result : all) checks += static_cast<int>(result.checks.size());
    return fmt::format("{} passed, {} failed\n", checks - misses(all), misses(all));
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
        }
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
