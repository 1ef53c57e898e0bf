#include "sweep/bisection.hpp"

#include <fmt/core.h>

#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>

#include "config/schema.hpp"
#include "io/files.hpp"
#include "io/text.hpp"
#include "io/units.hpp"
#include "run/stopwatch.hpp"

namespace ejecta::sweep {
namespace {

namespace fs = std::filesystem;

constexpr const char* kFile = "bisection.json";

struct Amount {
    double value;  ///< in SI
    std::optional<io::Unit> unit;
};

std::optional<Amount> amount_in(const std::string& text) {
    const std::optional<io::Quantity> quantity = io::parse_quantity(io::trimmed(text));
    if (!quantity || !std::isfinite(quantity->number)) return std::nullopt;
    if (quantity->unit.empty()) return Amount{quantity->number, {}};
    const std::optional<io::Unit> unit = io::parse_unit(quantity->unit);
    return unit ? std::optional(Amount{unit->to_si(quantity->number), unit}) : std::nullopt;
}

struct Range {
    std::string key;
    std::array<std::string, 2> texts;
    std::array<double, 2> ends;
};

Range range_in(const std::string& text) {
    const std::size_t equals = text.find('=');
    const std::size_t colon = text.find(':', equals);
    if (colon != std::string::npos) {
        const std::array texts{text.substr(equals + 1, colon - equals - 1), text.substr(colon + 1)};
        const auto low = amount_in(texts[0]);
        const auto high = amount_in(texts[1]);
        if (low && high && low->value != high->value)
            return {
                std::string(io::trimmed(text.substr(0, equals))), texts, {low->value, high->value}};
    }
    throw InputError(
        fmt::format("--bisect {}: write KEY.PATH=LOW:HIGH, with two numbers that differ", text));
}

class Threshold {
public:
    explicit Threshold(const std::string& text) : text_(text) {
        const std::size_t sign = text.find_first_of("<>");
        const std::optional<Amount> level =
            sign == std::string::npos ? std::nullopt : amount_in(text.substr(sign + 1));
        if (!level)
            throw InputError(fmt::format(
                "--threshold {}: write a result, < or >, and a value, in quotes: 'hole_diameter>0'",
                text));
        result_ = io::trimmed(text.substr(0, sign));
        is_above_ = text[sign] == '>';
        level_ = *level;
    }

    [[nodiscard]] const std::string& result() const { return result_; }
    [[nodiscard]] double level() const { return level_.value; }
    [[nodiscard]] bool is_met_by(const Result& found) const {
        return is_above_ ? found.value > level_.value : found.value < level_.value;
    }

    [[nodiscard]] Result result_of(const SweepFolder& sweep, std::size_t index) const {
        std::vector<std::string> names;
        for (const auto& [name, found] : sweep.summary_of(index).results) {
            names.push_back(name);
            if (name != result_) continue;
            const auto unit = io::parse_unit(found.unit);
            if (level_.unit && (!unit || unit->powers != level_.unit->powers))
                fail(fmt::format("its unit does not suit {}; give it in \"{}\"", name, found.unit));
            if (std::isnan(found.value))
                fail(fmt::format("{} could not measure it; see its warnings, or narrow the range",
                                 sweep.name_of(index)));
            return found;
        }
        fail(fmt::format("{} has no such result; add its measure, or {}", sweep.name_of(index),
                         config::suggest(result_, names)));
    }

    [[noreturn]] void fail(const std::string& complaint) const {
        throw InputError(fmt::format("--threshold '{}': {}", text_, complaint));
    }

private:
    std::string text_;
    std::string result_;
    bool is_above_;
    Amount level_;
};

/// Whole, if the key must be. Nothing if there is no value between them.
std::optional<std::string> halfway(Configuration trial, const std::string& key,
                                   const std::array<double, 2>& ends) {
    double middle = (ends[0] + ends[1]) / 2;
    try {
        trial.set(key, fmt::format("{}", middle));
        static_cast<void>(trial.resolved());
    } catch (const InputError&) {
        middle = std::round(middle);
    }
    const std::string text = fmt::format("{:.10g}", middle);
    return (std::stod(text) - ends[0]) * (std::stod(text) - ends[1]) < 0 ? std::optional(text)
                                                                         : std::nullopt;
}

}  // namespace

std::optional<Bisection> Bisection::in(const fs::path& folder) {
    std::ifstream file(folder / kFile);
    if (!file) return std::nullopt;
    try {
        const auto stored = nlohmann::json::parse(file);
        return Bisection{stored.at("bisect"), stored.at("threshold"), stored.at("tolerance")};
    } catch (const nlohmann::json::exception& error) {
        throw InputError(fmt::format("{} is damaged: {}; give the first command again",
                                     (folder / kFile).string(), error.what()));
    }
}

void Bisection::remove_from(const fs::path& folder) { fs::remove(folder / kFile); }

run::Outcome bisect(const fs::path& folder, const Configuration& base, const Bisection& bisection,
                    SweepOptions options, std::ostream& report, std::ostream& messages) {
    Range range = range_in(bisection.range);
    const Threshold threshold(bisection.threshold);
    nlohmann::ordered_json record{
        {"bisect", bisection.range},        {"threshold", bisection.threshold},
        {"tolerance", bisection.tolerance}, {"key", range.key},
        {"result", threshold.result()},     {"level", threshold.level()}};
    const bool is_quiet = std::exchange(options.quiet, true);
    const double most_seconds = options.most_seconds;
    const run::Stopwatch wall;
    options.is_new = true;
    config::Variation tried{
        range.key, {fmt::format("{:.10g}", range.ends[0]), fmt::format("{:.10g}", range.ends[1])}};
    for (const std::string& end :
         range.texts) {  // so that a unit which does not suit the key is refused
        Configuration trial = base;
        trial.set(range.key, end);
        static_cast<void>(trial.resolved());
    }

    std::vector<bool> is_met;
    constexpr std::size_t kMostRuns = 40;
    for (;;) {
        const SweepFolder sweep(folder, base, {tried}, options.overwrite);
        options.most_seconds = std::max(most_seconds - wall.seconds(), 1e-3);
        const run::Outcome outcome = run_sweep(sweep, options, report, messages);
        if (options.dry_run) return outcome;
        options.overwrite = false;
        io::write_text(folder / kFile, record.dump(1) + "\n");
        if (outcome == run::Outcome::kStopped)
            messages << fmt::format("Go on with `ejecta sweep {}`\n", io::shell_word(folder));
        if (outcome != run::Outcome::kDone) return outcome;
        while (is_met.size() < sweep.size()) {
            const Result found = threshold.result_of(sweep, is_met.size());
            if (!is_quiet)
                messages << fmt::format("{}: {} {}\n", sweep.name_of(is_met.size()),
                                        threshold.result(),
                                        io::quantity_text(found.value, found.unit));
            is_met.push_back(threshold.is_met_by(found));
        }
        if (is_met[0] == is_met[1])
            threshold.fail(fmt::format("it holds at {} of --bisect; widen the range",
                                       is_met[0] ? "both ends" : "neither end"));
        range.ends.at(is_met.back() == is_met[0] ? 0 : 1) = std::stod(tried.values.back());
        const auto [low, high] = range.ends;
        const std::optional<std::string> next = halfway(base, range.key, range.ends);
        if (!next ||
            std::abs(high - low) <= bisection.tolerance * std::max(std::abs(low), std::abs(high)) ||
            sweep.size() == kMostRuns)
            break;
        tried.values.push_back(*next);
    }
    record["fails_at"] = range.ends.at(is_met[0] ? 1 : 0);
    record["holds_at"] = range.ends.at(is_met[0] ? 0 : 1);
    io::write_text(folder / kFile, record.dump(1) + "\n");
    report << fmt::format("{} holds at {}={:.4g}, and not at {:.4g}\n", bisection.threshold,
                          range.key, record["holds_at"].get<double>(),
                          record["fails_at"].get<double>());
    if (!is_quiet)
        messages << fmt::format("See it with `ejecta plot {}`\n", io::shell_word(folder));
    return run::Outcome::kDone;
}

}  // namespace ejecta::sweep
