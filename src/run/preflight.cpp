#include "run/preflight.hpp"

#include <fmt/core.h>

#include "config/document.hpp"
#include "run/advice.hpp"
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

void Preflight::check_capacity(const exec::Device& device, int runs) const {
    run::check_capacity(*plan_, schedule_, device, source_, runs);
}

std::vector<std::string> Preflight::warnings(const exec::Device& device,
                                             const std::filesystem::path& out) const {
    const MemoryEstimate memory = plan_->estimate(device.kind());
    const Needs needs = needs_of(memory, schedule_, device.kind(), plan_->communicator().layout());
    std::vector<std::string> found;
    if (const auto free = static_cast<double>(device.free_bytes());
        needs.device + needs.growth > free) {
        found.push_back(fmt::format(
            "{}, the run will need {} of memory, and {} is free; a smaller run would be safe",
            memory.growth, bytes_text(needs.device + needs.growth), bytes_text(free)));
    }
    if (const double free = free_disk_bytes(out); needs.disk > free) {
        found.push_back(
            fmt::format("the output will take about {}, and {} is free; make room, lower "
                        "output.snapshots, or raise output.particle_stride",
                        bytes_text(needs.disk), bytes_text(free)));
    }
    return found;
}

void dry_run(const Configuration& configuration, const RunOptions& options, std::ostream& report,
             std::ostream& messages) {
    const Configuration resolved = RunFolder::resolve(configuration, options.out, options.reuse);
    RunFolder folder(options.out, options.reuse, resolved);
    const Earlier earlier = folder.inspect();
    const Preflight preflight(resolved, options.device.team);
    std::vector<std::string> damage;
    if (const auto checkpoint = earlier == Earlier::kUnfinished
                                    ? folder.checkpoints().newest_good(damage)
                                    : std::nullopt) {
        io::RecordReader file(checkpoint->path());
        preflight.plan().check_resumable(Restoring(file));
    }
    const auto device = preflight.plan().open_device(options.device.device, options.device.threads);
    preflight.check_capacity(*device, 1);
    const Validation validation = preflight.plan().validate(device->kind(), options.device.threads);
    const config::Document document(resolved.json(), resolved.source());
    for (const auto& warnings :
         {damage, validation.warnings, advise_on(document.root(), preflight.plan()),
          preflight.warnings(*device, options.out)}) {
        for (const std::string& warning : warnings) messages << "warning: " + warning + "\n";
    }

    const parallel::RankLayout& layout = preflight.plan().communicator().layout();
    const Needs needs = needs_of(validation.memory, preflight.schedule(), device->kind(), layout);
    report << fmt::format("device     {} ({})\n", device->id(), device->description());
    if (layout.size > 1) {
        report << fmt::format("ranks      {}, with {} on this machine; memory is that of {}\n",
                              layout.size, layout.local_size,
                              device->kind() == exec::DeviceKind::kCpu ? "these" : "one GPU");
    }
    report << fmt::format("particles  {:.0f}\n", validation.memory.particles);
    for (const std::string& axis : validation.grid)
        report << fmt::format("{:11}{}\n", &axis == validation.grid.data() ? "grid" : "", axis);
    report << fmt::format("memory     {} at the peak, of {} free\n", bytes_text(needs.device),
                          bytes_text(static_cast<double>(device->free_bytes())));
    report << (device->kind() == exec::DeviceKind::kCpu
                   ? fmt::format("           {} of that is the solver's\n",
                                 bytes_text(needs.solver))
                   : fmt::format("           and {} on the host\n", bytes_text(needs.host)));
    if (needs.growth > 0)
        report << fmt::format("           up to {} more {}\n", bytes_text(needs.growth),
                              validation.memory.growth);
    const Selection& selection = preflight.schedule().selection;
    const bool shrinks = selection.compression > 0 || selection.fields || selection.particle_fields;
    report << fmt::format("disk       {}{}, of {} free\n", bytes_text(needs.disk),
                          shrinks ? " at most" : "", bytes_text(free_disk_bytes(options.out)));
    if (!preflight.schedule().steps)
        report << fmt::format("           and about {} for each row of the history\n",
                              bytes_text(validation.memory.history_row));
    if (options.quiet) return;
    messages << (earlier == Earlier::kFinished ? "That run is already done.\n"
                                               : "The checks pass. Nothing was written.\n");
}

}  // namespace ejecta::run
