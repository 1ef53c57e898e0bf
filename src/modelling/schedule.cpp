#include "modelling/schedule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ejecta {

using config::kOptional;

namespace {

Selection::Names read_names(const config::Node& list) {
    if (!list.exists()) return std::nullopt;
    std::vector<std::string> names;
    for (const config::Node& item : list.children()) names.push_back(item.text());
    return names;
}

Selection read_selection(const config::Node& output) {
    return {output["particles"].boolean(), read_names(output["fields"]),
            read_names(output["particle_fields"]),
            static_cast<std::uint64_t>(output["particle_stride"].integer()),
            static_cast<int>(output["compression"].integer())};
}

std::string particle_fields_help(const std::vector<std::string>& on_request) {
    const std::string usual = "Those that snapshots hold beside positions and ids; by default, all";
    if (on_request.empty()) return usual + ".";
    return fmt::format(
        "{} but `{}`. Particles carry those only if they are named here from the start of the run.",
        usual, fmt::join(on_request, "`, `"));
}

constexpr int kRowsPerDecade = 20;

config::Key logarithmic_key() {
    const config::Type details =
        config::object({{"first", config::number().above(0), kOptional, "s",
                         "The first time after the start; or the first step, if there is no "
                         "`time.end`. By default "
                         "a thousandth of the end."},
                        {"rows_per_decade", config::integer().at_least(1).at_most(1e4),
                         std::to_string(kRowsPerDecade), "", "Of history.csv."}});
    return {"logarithmic", config::either({config::boolean(), details}), kOptional, "",
            "Spaces the snapshots, and the rows in place of `history_every`, evenly in the "
            "logarithm of the time. With a fixed step, each falls on a whole step."};
}

std::optional<LogSpacing> read_log_spacing(const config::Node& root, const Schedule& schedule) {
    const config::Node node = root["output"]["logarithmic"];
    if (!node.exists() || (!node.is_object() && !node.boolean())) return std::nullopt;
    const bool is_timed = std::isfinite(schedule.end_time);
    const double end = is_timed ? schedule.end_time : static_cast<double>(schedule.max_steps);
    LogSpacing spacing;
    spacing.grain = !is_timed                       ? 1
                    : root["time"]["step"].exists() ? root["time"]["step"].number()
                                                    : 0;
    spacing.rows_per_decade = node.is_object() ? node["rows_per_decade"].number() : kRowsPerDecade;
    const bool has_first = node.is_object() && node["first"].exists();
    spacing.first = has_first ? node["first"].number() : end > 0 ? end / 1000 : 1;
    if (has_first && spacing.first >= end)
        node["first"].fail(fmt::format("it is not before the end; give less than {}", end));
    spacing.first = std::max(spacing.first, spacing.grain);
    return spacing;
}

}  // namespace

double LogSpacing::rounded(double value) const {
    return grain > 0 ? std::round(value / grain) * grain : value;
}

/// They lie at powers of ten whatever the end, so that a run which is taken further keeps to them.
double LogSpacing::row_after(double now) const {
    constexpr double kSlack = 1e-12;
    const double from = std::max(now * (1 + kSlack) + grain / 2, first * (1 - kSlack));
    for (double n = std::floor(std::log10(from) * rows_per_decade);; ++n) {
        const double time = std::pow(10, n / rows_per_decade);
        if (time >= from) return rounded(time);
    }
}

double LogSpacing::snapshot(std::int64_t number, std::int64_t count, double end) const {
    if (number == 0 || number >= count) return number == 0 ? 0 : end;
    const double share = static_cast<double>(number - 1) / static_cast<double>(count - 1);
    // One that is a row's but for round-off must be the same, or a step between them is a sliver.
    const double time = first * std::pow(end / first, share);
    const double row = row_after(time * (1 - 1e-9));
    return std::min(row < time * (1 + 1e-9) ? row : rounded(time), end);
}

double Schedule::history_rows() const {
    if (!log_spacing) return steps.value_or(0) / static_cast<double>(history_every);
    const double end = std::isfinite(end_time) ? end_time : static_cast<double>(max_steps);
    return 2 + log_spacing->rows_per_decade * std::log10(std::max(end / log_spacing->first, 1.0));
}

RecordNames flow_records(const std::vector<std::string>& more_fields,
                         std::vector<std::string> particle_fields) {
    RecordNames names{{"density", "pressure", "specific_internal_energy", "velocity"},
                      std::move(particle_fields)};
    names.fields.insert(names.fields.end(), more_fields.begin(), more_fields.end());
    return names;
}

config::Key time_key(const std::vector<config::Key>& own) {
    std::vector<config::Key> keys{
        {"end", config::number().at_least(0).changeable(), kOptional, "s", "When to stop."},
        {"max_steps", config::integer().at_least(0).changeable(), kOptional, "",
         "The most steps to take. The first limit reached ends the run."}};
    keys.insert(keys.end(), own.begin(), own.end());
    return {"time", config::object(keys), config::kRequired, "",
            "Needs `end`, `max_steps` or both."};
}

config::Key output_key(const RecordNames& records, const std::vector<config::Key>& own,
                       const char* history_every) {
    std::vector<config::Key> keys{
        {"snapshots", config::integer().at_least(0).at_most(1e6), "10", "",
         "The number of equal intervals, with one more snapshot at the start; 0 writes none. They "
         "are intervals of steps if there is no `time.end`."},
        {"history_every", config::integer().at_least(1), history_every, "",
         "The steps between rows of history.csv."},
        logarithmic_key(),
        {"particles", config::boolean(), "true", "", "Whether snapshots hold the particles."},
        {"particle_stride", config::integer().at_least(1), "1", "",
         "Snapshots hold the particles whose id is a multiple of this."},
        {"compression", config::integer().at_least(0).at_most(9), "0", "",
         "The level of lossless gzip in snapshots; 0 is none, and 1 gains nearly all there is."},
        {"checkpoint_every", config::number().at_least(0), "900", "s",
         "The wall time between checkpoints; 0 writes one only when the run is stopped."},
        {"checkpoint_at_end", config::boolean(), "true", "",
         "Whether a finished run leaves a checkpoint, so that it can be taken further."}};
    if (!records.fields.empty()) {
        keys.push_back({"fields", config::list(config::choice(records.fields)), kOptional, "",
                        "Those that snapshots hold on the mesh; by default, all."});
    }
    if (!records.particle_fields.empty()) {
        keys.push_back({"particle_fields", config::list(config::choice(records.particle_fields)),
                        kOptional, "", particle_fields_help(records.on_request)});
    }
    for (config::Key& key : keys) key.type = key.type.changeable();
    keys.insert(keys.end(), own.begin(), own.end());
    return {"output", config::object(keys), "{}", "", "What to write."};
}

config::Key exact_key(std::vector<std::string> solutions) {
    return {"exact",
            config::object(
                {{"solution", config::choice(std::move(solutions)), config::kRequired, "",
                  "Its states are read from the start of the run."},
                 {"limit", config::number().above(0), "0.02", "",
                  "On the relative L1 error of density, or on the error of the shock's radius."}})
                .changeable(),
            kOptional, "", "Lets `ejecta verify CONFIG` compare the run with an exact solution."};
}

Schedule read_schedule(const config::Node& root) {
    const config::Node time = root["time"];
    if (!time["end"].exists() && !time["max_steps"].exists()) {
        time.fail("the run would never end; give end, max_steps or both");
    }
    Schedule schedule;
    if (time["end"].exists()) schedule.end_time = time["end"].number();
    if (time["max_steps"].exists()) schedule.max_steps = time["max_steps"].integer();
    if (!time["end"].exists()) {
        schedule.steps = time["max_steps"].number();
    } else if (time["step"].exists()) {
        schedule.steps = std::min(schedule.end_time / time["step"].number(),
                                  static_cast<double>(schedule.max_steps));
    }
    schedule.snapshots = root["output"]["snapshots"].integer();
    schedule.history_every = root["output"]["history_every"].integer();
    schedule.log_spacing = read_log_spacing(root, schedule);
    schedule.selection = read_selection(root["output"]);
    schedule.checkpoint_seconds = root["output"]["checkpoint_every"].number();
    schedule.checkpoint_at_end = root["output"]["checkpoint_at_end"].boolean();
    return schedule;
}

}  // namespace ejecta
