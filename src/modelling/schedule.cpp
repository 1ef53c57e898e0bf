#include "modelling/schedule.hpp"

#include <fmt/format.h>

#include <algorithm>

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

}  // namespace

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
    schedule.selection = read_selection(root["output"]);
    schedule.checkpoint_seconds = root["output"]["checkpoint_every"].number();
    schedule.checkpoint_at_end = root["output"]["checkpoint_at_end"].boolean();
    return schedule;
}

}  // namespace ejecta
