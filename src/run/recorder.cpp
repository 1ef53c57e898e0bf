#include "run/recorder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "run/stopwatch.hpp"

namespace ejecta::run {
namespace {

template <class Number>
void read_note(const Checkpoint& checkpoint, const char* name, Number& value) {
    const std::string text = checkpoint.note(name);
    std::from_chars(text.data(), text.data() + text.size(), value);
}

}  // namespace

Recorder::Recorder(DistributedSimulation& distributed, const Schedule& schedule, RunFolder& folder,
                   Summary& summary, const Checkpoint* checkpoint)
    : distributed_(distributed),
      simulation_(distributed.own()),
      schedule_(schedule),
      folder_(folder),
      summary_(summary) {
    if (checkpoint == nullptr) return;
    read_note(*checkpoint, "last_row_step", last_row_step_);
    read_note(*checkpoint, "energy_error", summary_.energy_error);
    read_note(*checkpoint, "particles", summary_.particles);
    read_note(*checkpoint, "most_particles", summary_.most_particles);
    if (last_row_step_ >= 0) pass_due_snapshots();
}

NamedValues<std::string> Recorder::notes() {
    NamedValues<std::string> all = folder_.notes();
    all.insert(all.end(), {{"last_row_step", std::to_string(last_row_step_)},
                           {"energy_error", fmt::format("{}", summary_.energy_error)},
                           {"particles", std::to_string(summary_.particles)},
                           {"most_particles", std::to_string(summary_.most_particles)}});
    return all;
}

void Recorder::begin() {
    if (last_row_step_ < 0) record_history();
    if (pass_due_snapshots()) record_snapshot();
}

double Recorder::advance() {
    // Short enough to keep the progress bar alive, and to answer a signal.
    constexpr double kStretchSeconds = 0.02;
    const std::int64_t step = simulation_.progress().step;
    const Due row = next_row();
    const Due snapshot = next_snapshot();
    const std::int64_t pass = simulation_.steps_per_pass();
    const std::int64_t whole_passes = std::max(stretch_ - stretch_ % pass, pass);
    const std::int64_t steps = std::min({whole_passes, row.step - step, snapshot.step - step});
    const Stopwatch stepping;
    distributed_.advance(std::min(row.time, snapshot.time), steps);
    const double seconds = stepping.seconds();
    summary_.step_seconds += seconds;
    stretch_ = seconds < kStretchSeconds ? 2 * steps : (steps + 1) / 2;

    folder_.check_snapshot();
    if (row.has_come(simulation_.progress())) record_history();
    if (pass_due_snapshots()) record_snapshot();
    return seconds;
}

void Recorder::close_history() {
    if (last_row_step_ != simulation_.progress().step) record_history();
}

std::string Recorder::record_failure() {
    try {
        record_snapshot(true);
        folder_.await_snapshot();
    } catch (const std::exception& error) {
        return fmt::format("No snapshot could be written: {}", error.what());
    }
    return "The state is in " + folder_.snapshot_file(simulation_.progress().step).string();
}

double Recorder::fraction_done() const {
    const Progress now = simulation_.progress();
    if (simulation_.finished()) return 1;
    return std::max(now.time / schedule_.end_time,
                    static_cast<double>(now.step) / static_cast<double>(schedule_.max_steps));
}

Recorder::Due Recorder::due_at(double place) const {
    if (std::isfinite(schedule_.end_time)) return {.time = place};
    return place < 0x1p63 ? Due{.step = std::llround(place)} : Due{};
}

Recorder::Due Recorder::next_row() const {
    const Progress now = simulation_.progress();
    if (!schedule_.log_spacing)
        return {.step = now.step - now.step % schedule_.history_every + schedule_.history_every};
    return due_at(schedule_.log_spacing->row_after(
        std::isfinite(schedule_.end_time) ? now.time : static_cast<double>(now.step)));
}

Recorder::Due Recorder::next_snapshot() const {
    const std::int64_t count = schedule_.snapshots;
    if (count == 0) return {};
    const double end = std::isfinite(schedule_.end_time) ? schedule_.end_time
                                                         : static_cast<double>(schedule_.max_steps);
    Due due = due_at(schedule_.log_spacing
                         ? schedule_.log_spacing->snapshot(next_snapshot_, count, end)
                         : static_cast<double>(next_snapshot_) / static_cast<double>(count) * end);
    due.step = std::min(due.step, schedule_.max_steps);
    return due;
}

bool Recorder::pass_due_snapshots() {
    if (schedule_.snapshots == 0) return false;
    const Progress now = simulation_.progress();
    bool due = simulation_.finished();
    for (; next_snapshot_ <= schedule_.snapshots && next_snapshot().has_come(now);
         ++next_snapshot_) {
        due = true;
    }
    return due;
}

void Recorder::record_snapshot(bool whole) {
    if (folder_.last_snapshot_step() == simulation_.progress().step) return;
    folder_.await_snapshot();  // so that the host never holds two
    distributed_.add_snapshot(&folder_, whole);
}

void Recorder::record_history() {
    const NamedValues<double> observed = distributed_.observe();
    folder_.add_history(simulation_.progress(), observed);
    last_row_step_ = simulation_.progress().step;
    const double error = std::abs(observed.get("energy_error"));
    if (!(error <= summary_.energy_error)) summary_.energy_error = error;
    summary_.particles = static_cast<std::int64_t>(observed.get("particles"));
    summary_.most_particles = std::max(summary_.most_particles, summary_.particles);
}

}  // namespace ejecta::run
