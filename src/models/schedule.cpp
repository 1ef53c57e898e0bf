#include "models/schedule.hpp"

namespace ejecta {

using config::kOptional;

config::Key time_key(const std::vector<config::Key>& own) {
    std::vector<config::Key> keys{
        {"end", config::number().at_least(0).changeable(), kOptional, "s", "When to stop."},
        {"max_steps", config::integer().at_least(0).changeable(), kOptional, "",
         "The most steps to take. The first limit reached ends the run."}};
    keys.insert(keys.end(), own.begin(), own.end());
    return {"time", config::object(keys), config::kRequired, "",
            "Needs `end`, `max_steps` or both."};
}

config::Key output_key(const std::vector<config::Key>& own, const char* history_every) {
    std::vector<config::Key> keys{
        {"snapshots", config::integer().at_least(0).at_most(1e6), "10", "",
         "The number of equal intervals, with one more snapshot at the start; 0 writes none. They "
         "are intervals of steps if there is no `time.end`."},
        {"history_every", config::integer().at_least(1), history_every, "",
         "The steps between rows of history.csv."},
        {"particles", config::boolean(), "true", "", "Whether snapshots hold the particles."},
        {"checkpoint_every", config::number().at_least(0), "900", "s",
         "The wall time between checkpoints; 0 writes one only when the run is stopped."},
        {"checkpoint_at_end", config::boolean(), "true", "",
         "Whether a finished run leaves a checkpoint, so that it can be taken further."}};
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
    schedule.snapshots = root["output"]["snapshots"].integer();
    schedule.history_every = root["output"]["history_every"].integer();
    schedule.with_particles = root["output"]["particles"].boolean();
    schedule.checkpoint_seconds = root["output"]["checkpoint_every"].number();
    schedule.checkpoint_at_end = root["output"]["checkpoint_at_end"].boolean();
    return schedule;
}

}  // namespace ejecta
