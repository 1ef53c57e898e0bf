#include "run/capacity_check.hpp"

#include <fmt/core.h>

#include <array>
#include <limits>

#include "ejecta/error.hpp"

namespace ejecta::run {

std::string bytes_text(double bytes) {
    constexpr std::array kUnits{"bytes", "kB", "MB", "GB", "TB", "PB"};
    std::size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < kUnits.size(); ++unit) bytes /= 1000;
    return fmt::format("{:.3g} {}", bytes, kUnits[unit]);
}

Needs needs_of(const MemoryEstimate& memory, const Schedule& schedule, exec::DeviceKind device,
               const parallel::RankLayout& layout) {
    constexpr double kProgram = 24e6;
    constexpr double kCheckpointPiece = 17e6;
    const Selection& selection = schedule.selection;
    const auto snapshot_with = [&](std::uint64_t stride) {
        const double species = selection.with_particles ? memory.species : 0;
        return schedule.snapshots == 0 ? 0 : memory.mesh + species / static_cast<double>(stride);
    };
    const bool checkpoints = schedule.checkpoint_at_end || schedule.checkpoint_seconds > 0;
    constexpr double kUnevenness = 1.2;
    const double rank_share = layout.size == 1 ? 1 : kUnevenness / layout.size;
    const double machine_share = rank_share * layout.local_size;
    const double device_share = device == exec::DeviceKind::kCpu ? machine_share : rank_share;
    const double rebalancing = layout.size == 1 ? 0 : memory.checkpoint;
    Needs needs;
    needs.host =
        kProgram * layout.local_size + memory.host_work +
        machine_share * std::max({snapshot_with(1), rebalancing,
                                  std::min(memory.particles * sizeof(double), kCheckpointPiece)});
    needs.solver = device_share * (memory.device + (schedule.snapshots == 0 ? 0 : memory.readout));
    needs.device = needs.solver + (device == exec::DeviceKind::kCpu ? needs.host : 0);
    needs.growth = device_share * (memory.most_device - memory.device);
    constexpr double kSnapshotStructure = 25e3;  // HDF5's own, and its entries in the time series
    const double snapshots =
        schedule.snapshots == 0 ? 0 : static_cast<double>(schedule.snapshots + 1);
    const double rows = schedule.steps.value_or(0) / static_cast<double>(schedule.history_every);
    needs.disk = (snapshot_with(selection.particle_stride) + kSnapshotStructure) * snapshots +
                 rows * memory.history_row + (checkpoints ? memory.checkpoint : 0);
    return needs;
}

void check_capacity(const Plan& plan, const Schedule& schedule, const exec::Device& device,
                    const std::string& source, int runs) {
    const double on_device = static_cast<double>(device.free_bytes()) / runs;
    const double on_host = static_cast<double>(exec::free_host_bytes()) / runs;
    const auto fits = [&](const MemoryEstimate& memory) {
        const Needs needs = needs_of(memory, schedule, device.kind(), plan.communicator().layout());
        return needs.device <= on_device && needs.host <= on_host;
    };
    const MemoryEstimate memory = plan.estimate(device.kind());
    if (fits(memory)) return;

    const Needs needs = needs_of(memory, schedule, device.kind(), plan.communicator().layout());
    const bool device_is_full = needs.device > on_device;
    std::string ways = plan.what_would_fit(device.kind(), fits);
    MemoryEstimate without_particles = memory;
    without_particles.species = 0;
    if (fits(without_particles)) ways += ", or output.particles=false";
    if (runs > 1) ways += ", or fewer --jobs";
    throw InputError(fmt::format(
        "{}: about {:.3g} particles need {} of memory, and {} has {} free{}. What would fit: {}",
        source, memory.particles, bytes_text(device_is_full ? needs.device : needs.host),
        device_is_full ? device.id() : "the host", bytes_text(device_is_full ? on_device : on_host),
        runs > 1 ? " for each job" : "", ways));
}

double free_disk_bytes(std::filesystem::path path) {
    std::error_code error;
    for (path = std::filesystem::absolute(path, error); path.has_relative_path();
         path = path.parent_path()) {
        if (std::filesystem::exists(path, error)) break;
    }
    const std::filesystem::space_info space = std::filesystem::space(path, error);
    return error ? std::numeric_limits<double>::infinity() : static_cast<double>(space.available);
}

}  // namespace ejecta::run
