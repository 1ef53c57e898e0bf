#include "run/preflight.hpp"

#include <fmt/core.h>

#include <cmath>

#include "config/document.hpp"
#include "exec/gpus.hpp"
#include "run/advice.hpp"
#include "run/devices.hpp"
#include "run/file_archive.hpp"
#include "run/registry.hpp"

namespace ejecta::run {

Preflight::Preflight(const Configuration& configuration, parallel::Communicator* communicator)
    : source_(configuration.source()) {
    const config::Document document(configuration.json(), source_);
    plan_ = read_model(document.root());
    plan_->share(communicator, source_);
    schedule_ = read_schedule(document.root());
    time_unit_ = ejecta::time_unit(document.root());
}

Room Preflight::room_on(const DeviceChoice& choice) const {
    return Room::on(*exec::open_device(plan_->device_for(choice.device), choice.threads));
}

void Preflight::check_capacity(const Room& room) const {
    Capacity(*plan_, schedule_, room).check(source_);
}

std::vector<std::string> Preflight::warnings(const Room& room,
                                             const std::filesystem::path& out) const {
    std::vector<std::string> found{Capacity(*plan_, schedule_, room).growth_warning()};
    std::erase(found, "");
    const Needs needs =
        needs_of(plan_->estimate(room.kind), schedule_, room.kind, plan_->communicator().layout());
    if (const double free = free_disk_bytes(out); needs.disk > free) {
        found.push_back(
            fmt::format("the output will take about {}, and {} is free; make room, lower "
                        "output.snapshots, or raise output.particle_stride",
                        bytes_text(needs.disk), bytes_text(free)));
    }
    return found;
}

namespace {

Room planned_room(const Preflight& preflight, const DeviceChoice& choice,
                  const Elsewhere& elsewhere) {
    if (elsewhere.gpu_bytes) {
        return preflight.plan().needs_cpu() ? Room::on_absent_cpu()
                                            : Room::on_absent_gpu(*elsewhere.gpu_bytes);
    }
    if (choice.device == "cuda" && exec::list_gpus().usable.empty()) {
        throw InputError(
            fmt::format("--device cuda: no GPU can be used ({}). To plan for one that is not here, "
                        "add --gpu-memory 24GB, with its size",
                        exec::list_gpus().why_none));
    }
    return preflight.room_on(choice);
}

std::string sizes_text(const Preflight& preflight, const Validation& validation, const Room& room,
                       const std::filesystem::path& out) {
    const parallel::RankLayout& layout = preflight.plan().communicator().layout();
    const Needs needs = needs_of(validation.memory, preflight.schedule(), room.kind, layout);
    const bool on_cpu = room.kind == exec::DeviceKind::kCpu;
    std::string text = fmt::format("device     {} ({})\n", room.name, room.description);
    if (layout.size > 1) {
        text += fmt::format("ranks      {}, with {} on this machine; memory is that of {}\n",
                            layout.size, layout.local_size, on_cpu ? "these" : "one GPU");
    }
    text += fmt::format("particles  {:.0f}\n", validation.memory.particles);
    for (const std::string& axis : validation.grid)
        text += fmt::format("{:11}{}\n", &axis == validation.grid.data() ? "grid" : "", axis);
    text += fmt::format(
        "memory     {} at the peak{}\n", bytes_text(needs.device),
        std::isfinite(room.on_device) ? ", of " + bytes_text(room.on_device) + " free" : "");
    text += on_cpu
                ? fmt::format("           {} of that is the solver's\n", bytes_text(needs.solver))
                : fmt::format("           and {} on the host\n", bytes_text(needs.host));
    if (needs.growth > 0) {
        text += fmt::format("           up to {} more {}\n", bytes_text(needs.growth),
                            validation.memory.growth);
    }
    const Selection& selection = preflight.schedule().selection;
    const bool shrinks = selection.compression > 0 || selection.fields || selection.particle_fields;
    text += fmt::format("disk       {}{}, of {} free\n", bytes_text(needs.disk),
                        shrinks ? " at most" : "", bytes_text(free_disk_bytes(out)));
    if (!preflight.schedule().steps) {
        text += fmt::format("           and about {} for each row of the history\n",
                            bytes_text(validation.memory.history_row));
    }
    return text;
}

}  // namespace

void dry_run(const Configuration& configuration, const RunOptions& options,
             const Elsewhere& elsewhere, std::ostream& report, std::ostream& messages) {
    const Configuration resolved = RunFolder::resolve(configuration, options.out, options.reuse);
    RunFolder folder(options.out, options.reuse, resolved);
    const Earlier earlier = folder.inspect();
    const auto planned = elsewhere.ranks > 1 ? parallel::planned_ranks(elsewhere.ranks) : nullptr;
    const Preflight preflight(resolved, planned ? planned.get() : options.device.team);
    std::vector<std::string> damage;
    if (const auto checkpoint = earlier == Earlier::kUnfinished
                                    ? folder.checkpoints().newest_good(damage)
                                    : std::nullopt) {
        io::RecordReader file(checkpoint->path());
        preflight.plan().check_resumable(Restoring(file));
    }
    const Room room = planned_room(preflight, options.device, elsewhere);
    preflight.check_capacity(room);
    const Validation validation = preflight.plan().validate(room.kind, options.device.threads);
    const config::Document document(resolved.json(), resolved.source());
    const std::string request = elsewhere.gpu_bytes ? "cuda" : options.device.device;
    for (const auto& warnings :
         {options.warnings, damage, validation.warnings,
          advise_on(document.root(), preflight.plan()), missed_gpu(preflight.plan(), request),
          preflight.warnings(room, options.out)}) {
        for (const std::string& warning : warnings) messages << "warning: " + warning + "\n";
    }
    report << sizes_text(preflight, validation, room, options.out);
    if (options.quiet) return;
    messages << device_hint(preflight.plan(), resolved, request, room.name)
             << (earlier == Earlier::kFinished ? "That run is already done.\n"
                                               : "The checks pass. Nothing was written.\n");
}

}  // namespace ejecta::run
