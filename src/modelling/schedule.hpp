// The keys that every model has: when to stop, and what to write.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "config/schema.hpp"

namespace ejecta {

/// What goes into a snapshot's file.
struct Selection {
    using Names = std::optional<std::vector<std::string>>;  ///< all, if there is no list

    bool with_particles = true;
    Names fields;
    Names particle_fields;
    std::uint64_t particle_stride = 1;
    int compression = 0;
};

/// Output at even intervals of the logarithm: of the time, or of the step if there is no end time.
struct LogSpacing {
    double first = 1;
    double rows_per_decade = 1;
    double grain = 0;  ///< what each is rounded to a multiple of; zero for nothing

    [[nodiscard]] double row_after(double now) const;
    /// Snapshot 0 is at the start, 1 at `first`, and `count` at the end.
    [[nodiscard]] double snapshot(std::int64_t number, std::int64_t count, double end) const;

private:
    [[nodiscard]] double rounded(double value) const;
};

struct Schedule {
    double end_time = std::numeric_limits<double>::infinity();
    std::int64_t max_steps = std::numeric_limits<std::int64_t>::max();
    std::optional<double> steps;  ///< the most that it takes, if that is known
    std::int64_t snapshots = 0;
    std::int64_t history_every = 1;
    std::optional<LogSpacing> log_spacing;
    Selection selection;
    double checkpoint_seconds = 0;
    bool checkpoint_at_end = false;

    /// About; zero if it is not known.
    [[nodiscard]] double history_rows() const;
};

/// What a model's snapshots can hold, beside positions and ids.
struct RecordNames {
    std::vector<std::string> fields;
    std::vector<std::string> particle_fields;
    std::vector<std::string> on_request{};  ///< those of them that particles carry only if asked
};

/// Those of a model of flow, with more.
[[nodiscard]] RecordNames flow_records(const std::vector<std::string>& more_fields,
                                       std::vector<std::string> particle_fields);

/// `own` are the model's additions to the object. One that decides the columns of the history must
/// not be changeable.
[[nodiscard]] config::Key time_key(const std::vector<config::Key>& own);
[[nodiscard]] config::Key output_key(const RecordNames& records,
                                     const std::vector<config::Key>& own = {},
                                     const char* history_every = "10");

/// For a model of flow.
[[nodiscard]] config::Key exact_key(std::vector<std::string> solutions);

[[nodiscard]] Schedule read_schedule(const config::Node& root);

}  // namespace ejecta
