#include "run/distributed_simulation.hpp"

#include "config/document.hpp"
#include "parallel/distributed_records.hpp"
#include "run/selection.hpp"
#include "run/stop.hpp"

namespace ejecta::run {
namespace {

enum OrderKind { kDismiss, kStart, kCapture, kAdvance, kObserve, kSnapshot, kSave };

/// What the leader passes; the others' texts are ignored.
std::string leaders(parallel::Team& team, const std::string& text = "") {
    return team.gather_lists(text).front();
}

}  // namespace

Crew::Crew(const DeviceChoice& choice)
    : choice_(choice), team_(choice.team != nullptr ? *choice.team : parallel::alone()) {}

Crew::Crew(const Configuration& resolved, const Checkpoint* checkpoint, const DeviceChoice& choice)
    : Crew(choice) {
    team_.give({kStart});
    leaders(team_, resolved.json());
    leaders(team_, resolved.source());
    leaders(team_, checkpoint != nullptr ? std::filesystem::absolute(checkpoint->path()) : "");
    start(resolved, checkpoint);
}

void Crew::start(const Configuration& resolved, const Checkpoint* checkpoint) {
    selection_ =
        read_schedule(config::Document(resolved.json(), resolved.source()).root()).selection;
    if (checkpoint != nullptr) {
        simulation_.emplace(resolved, *checkpoint, choice_);
    } else {
        simulation_.emplace(resolved, choice_);
    }
    devices_ = team_.gather_lists(simulation_->device());
    gather_reports();
}

void Crew::follow(const DeviceChoice& choice) {
    Crew crew(choice);
    bool has_failed = false;
    for (parallel::Order order; (order = crew.team_.await_order()).kind != kDismiss;) {
        try {
            if (!has_failed) crew.obey(order);
        } catch (const RunFailure&) {
            // Every rank has come to the same end, and the leader will want a snapshot of it.
        } catch (const std::exception&) {
            has_failed = true;
            crew.team_.raise_alarm(std::current_exception());
        }
    }
}

void Crew::obey(const parallel::Order& order) {
    switch (order.kind) {
        case kCapture: return capture_steps(order.first, order.second);
        case kAdvance: return advance(order.time, order.first);
        case kObserve: return static_cast<void>(observe());
        case kSnapshot: return add_snapshot(nullptr, order.first != 0);
        case kSave: return save({}, {});
        default: break;
    }
    const std::string json = leaders(team_);
    const std::string source = leaders(team_);
    std::optional<Checkpoint> checkpoint;
    if (const std::string path = leaders(team_); !path.empty()) checkpoint.emplace(path);
    start(Configuration::from_text(json, source), checkpoint ? &*checkpoint : nullptr);
}

void Crew::capture_steps(std::int64_t first, std::int64_t last) {
    team_.give({kCapture, 0, first, last});
    simulation_->capture_steps(first, last);
}

void Crew::advance(double time, std::int64_t steps) {
    team_.give({kAdvance, time, steps});
    const std::int64_t first_step = simulation_->progress().step;
    const std::int64_t sent_before = team_.effort().sent_bytes;
    simulation_->advance(time, steps);
    steps_ += simulation_->progress().step - first_step;
    sent_in_steps_ += team_.effort().sent_bytes - sent_before;
    gather_reports();
}

void Crew::gather_reports() {
    Report own{team_.effort(), simulation_->peak_device_bytes(), stop_signal_number()};
    own.effort.sent_bytes = sent_in_steps_;
    reports_ = team_.gather(own);
    for (const Report& report : reports_) {
        if (report.stop_signal != 0) note_stop_signal(report.stop_signal);
    }
}

NamedValues<double> Crew::observe() {
    team_.give({kObserve});
    return simulation_->observe();
}

void Crew::add_snapshot(RunFolder* folder, bool whole) {
    team_.give({kSnapshot, 0, whole ? 1 : 0});
    const Selection selection = whole ? Selection{} : selection_;
    const io::Storage storage{selection.compression, selection.particle_stride};
    Snapshot own = selected(simulation_->snapshot(selection.with_particles), selection);
    if (!team_.is_split()) {
        folder->add_snapshot(std::move(own), storage);
        return;
    }
    io::Columns columns = io::columns_of(own);
    parallel::Shelf shelf(team_, [&](parallel::Shelf& empty) {
        for (const auto& [name, column] : columns) empty.put(name, {column.bytes, 0}, column.fill);
    });
    shelf.lend([&] {
        for (auto& [name, column] : columns) column = {shelf.bytes(name), shelf.reader(name)};
        folder->add_snapshot(own, columns, storage);
    });
}

void Crew::save(const std::filesystem::path& path, const NamedValues<std::string>& notes) {
    team_.give({kSave});
    simulation_->save(path, notes);
}

void Crew::describe(Summary& summary) const {
    summary.ranks = team_.size();
    summary.peak_device_bytes = simulation_->peak_device_bytes();
    if (!team_.is_split()) return;
    Summary::Split& split = summary.split.emplace(Summary::Split{});
    split.rebalances = team_.effort().rebalances;
    split.devices = devices_;
    for (const Report& report : reports_) {
        if (&report != &reports_.front()) summary.peak_device_bytes += report.peak_bytes;
        split.particles.push_back(report.effort.particles);
        split.sent_bytes_per_step.push_back(report.effort.sent_bytes /
                                            std::max<std::int64_t>(steps_, 1));
    }
}

}  // namespace ejecta::run
