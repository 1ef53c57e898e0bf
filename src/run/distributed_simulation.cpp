#include "run/distributed_simulation.hpp"

#include "config/document.hpp"
#include "parallel/distributed_records.hpp"
#include "run/devices.hpp"
#include "run/selection.hpp"
#include "run/stop.hpp"

namespace ejecta::run {
namespace {

enum CommandKind { kExit, kStart, kCapture, kAdvance, kObserve, kSnapshot, kSave, kResults };

/// What the root passes; the others' texts are ignored.
std::string text_of_root(parallel::Communicator& communicator, const std::string& text = "") {
    return communicator.gather_lists(text).front();
}

}  // namespace

DistributedSimulation::DistributedSimulation(const DeviceChoice& choice)
    : choice_(choice),
      communicator_(choice.team != nullptr ? *choice.team : parallel::single_process()) {}

DistributedSimulation::DistributedSimulation(const Configuration& resolved,
                                             const Checkpoint* checkpoint,
                                             const DeviceChoice& choice)
    : DistributedSimulation(choice) {
    communicator_.send_command({kStart});
    text_of_root(communicator_, resolved.json());
    text_of_root(communicator_, resolved.source());
    text_of_root(communicator_,
                 checkpoint != nullptr ? std::filesystem::absolute(checkpoint->path()) : "");
    start(resolved, checkpoint);
}

void DistributedSimulation::start(const Configuration& resolved, const Checkpoint* checkpoint) {
    selection_ =
        read_schedule(config::Document(resolved.json(), resolved.source()).root()).selection;
    if (checkpoint != nullptr) {
        simulation_.emplace(resolved, *checkpoint, choice_);
    } else {
        simulation_.emplace(resolved, choice_);
    }
    first_overflow_bytes_ = simulation_->overflow_bytes();
    devices_ = communicator_.gather_lists(simulation_->device());
    gather_reports();
}

void DistributedSimulation::serve_root(const DeviceChoice& choice) {
    DistributedSimulation distributed(choice);
    bool has_failed = false;
    for (parallel::Command command;
         (command = distributed.communicator_.await_command()).kind != kExit;) {
        try {
            if (!has_failed) distributed.execute(command);
        } catch (const RunFailure&) {
            // Every rank has come to the same end, and the root will want a snapshot of it.
        } catch (const std::exception&) {
            has_failed = true;
            distributed.communicator_.report_error(std::current_exception());
        }
    }
}

void DistributedSimulation::execute(const parallel::Command& command) {
    switch (command.kind) {
        case kCapture: return capture_steps(command.first, command.second);
        case kAdvance: return advance(command.time, command.first);
        case kObserve: return static_cast<void>(observe());
        case kSnapshot: return add_snapshot(nullptr, command.first != 0);
        case kResults: return static_cast<void>(results());
        case kSave: return save({}, {});
        default: break;
    }
    const std::string json = text_of_root(communicator_);
    const std::string source = text_of_root(communicator_);
    std::optional<Checkpoint> checkpoint;
    if (const std::string path = text_of_root(communicator_); !path.empty())
        checkpoint.emplace(path);
    start(Configuration::from_text(json, source), checkpoint ? &*checkpoint : nullptr);
}

void DistributedSimulation::capture_steps(std::int64_t first, std::int64_t last) {
    communicator_.send_command({kCapture, 0, first, last});
    simulation_->capture_steps(first, last);
}

void DistributedSimulation::advance(double time, std::int64_t steps) {
    communicator_.send_command({kAdvance, time, steps});
    const std::int64_t first_step = simulation_->progress().step;
    const std::int64_t sent_before = communicator_.statistics().sent_bytes;
    simulation_->advance(time, steps);
    steps_ += simulation_->progress().step - first_step;
    sent_in_steps_ += communicator_.statistics().sent_bytes - sent_before;
    gather_reports();
}

void DistributedSimulation::gather_reports() {
    Report own{communicator_.statistics(), simulation_->peak_device_bytes(), stop_signal_number(),
               simulation_->overflow_bytes(), first_overflow_bytes_};
    own.statistics.sent_bytes = sent_in_steps_;
    reports_ = communicator_.gather(own);
    for (const Report& report : reports_) {
        if (report.stop_signal != 0) note_stop_signal(report.stop_signal);
    }
}

std::vector<std::string> DistributedSimulation::warnings() const {
    std::vector<std::string> all = warnings_;
    if (std::ranges::any_of(reports_, [](const Report& rank) { return rank.overflow_bytes > 0; }))
        all.emplace_back(kOverflowWarning);
    return all;
}

// A sixteenth across the bus already takes longer than all the rest.
bool DistributedSimulation::has_outgrown_a_gpu() const {
    return std::ranges::any_of(reports_, [](const Report& rank) {
        return rank.overflow_bytes > rank.first_overflow_bytes + rank.peak_bytes / 16;
    });
}

NamedValues<double> DistributedSimulation::observe() {
    communicator_.send_command({kObserve});
    return simulation_->observe();
}

Results DistributedSimulation::results() {
    communicator_.send_command({kResults});
    return simulation_->results();
}

void DistributedSimulation::add_snapshot(RunFolder* folder, bool whole) {
    communicator_.send_command({kSnapshot, 0, whole ? 1 : 0});
    Selection selection = whole ? Selection{} : selection_;
    const io::Storage storage{selection.compression, selection.particle_stride};
    const std::uint64_t stride = std::exchange(selection.particle_stride, 1);
    Snapshot own = selected(simulation_->snapshot(selection.with_particles, stride), selection);
    warnings_ = absent_records(own, selection);
    if (!communicator_.is_distributed()) {
        folder->add_snapshot(std::move(own), storage);
        return;
    }
    io::Columns columns = io::columns_of(own);
    parallel::DistributedRecords records(communicator_, [&](parallel::DistributedRecords& empty) {
        for (const auto& [name, column] : columns) empty.put(name, {column.bytes, 0}, column.fill);
    });
    records.read_on_root([&] {
        for (auto& [name, column] : columns) column = {records.bytes(name), records.reader(name)};
        folder->add_snapshot(own, columns, storage);
    });
}

void DistributedSimulation::save(const std::filesystem::path& path,
                                 const NamedValues<std::string>& notes) {
    communicator_.send_command({kSave});
    simulation_->save(path, notes);
}

void DistributedSimulation::describe(Summary& summary) const {
    summary.ranks = communicator_.size();
    summary.peak_device_bytes = simulation_->peak_device_bytes();
    if (!communicator_.is_distributed()) return;
    Summary::Split& split = summary.split.emplace(Summary::Split{});
    split.rebalances = communicator_.statistics().rebalances;
    split.devices = devices_;
    for (const Report& report : reports_) {
        if (&report != &reports_.front()) summary.peak_device_bytes += report.peak_bytes;
        split.particles.push_back(report.statistics.particles);
        split.sent_bytes_per_step.push_back(report.statistics.sent_bytes /
                                            std::max<std::int64_t>(steps_, 1));
    }
}

}  // namespace ejecta::run
