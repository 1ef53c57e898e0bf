#include "run/capacity_check.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <limits>

#include "ejecta/error.hpp"
#include "exec/gpus.hpp"
#include "io/text.hpp"
#include "io/units.hpp"

namespace ejecta::run {

std::string bytes_text(double bytes) {
    constexpr std::array kUnits{"bytes", "kB", "MB", "GB", "TB", "PB"};
    std::size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < kUnits.size(); ++unit) bytes /= 1000;
    return fmt::format("{:.3g} {}", bytes, kUnits[unit]);
}

double parse_bytes(const std::string& text, const std::string& flag) {
    if (const std::optional<io::Quantity> size = io::parse_quantity(text);
        size && size->number > 0) {
        const std::string unit = io::folded(size->unit);
        const std::size_t power = std::string_view("kmgt").find(unit.empty() ? ' ' : unit[0]);
        const std::string rest = unit.substr(unit.empty() ? 0 : 1);
        if (power != std::string::npos && (rest.empty() || rest == "b" || rest == "ib"))
            return size->number * std::pow(rest == "ib" ? 1024 : 1000, power + 1);
    }
    throw InputError(fmt::format(
        "{}: \"{}\" is not an amount of memory; write it as 24GB or 24564MiB", flag, text));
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
    const double device_share =
        device == exec::DeviceKind::kCpu ? machine_share : rank_share * layout.ranks_on_gpu;
    const double rebalancing = layout.size == 1 ? 0 : memory.checkpoint;
    Needs needs;
    needs.host =
        kProgram * layout.local_size + memory.host_work +
        machine_share * std::max({snapshot_with(1), rebalancing,
                                  std::min(memory.particles * sizeof(double), kCheckpointPiece)});
    needs.solver = device_share * (memory.device + (schedule.snapshots == 0 ? 0 : memory.readout));
    needs.device = needs.solver + (device == exec::DeviceKind::kCpu ? needs.host : 0);
    needs.growth = device_share * (memory.most_device - memory.device);
    if (device != exec::DeviceKind::kCpu && memory.device > 0)
        needs.host_growth = needs.host * (memory.most_device / memory.device - 1);
    constexpr double kSnapshotStructure = 25e3;  // HDF5's own, and its entries in the time series
    const double snapshots =
        schedule.snapshots == 0 ? 0 : static_cast<double>(schedule.snapshots + 1);
    needs.disk = (snapshot_with(selection.particle_stride) + kSnapshotStructure) * snapshots +
                 schedule.history_rows() * memory.history_row +
                 (checkpoints ? memory.checkpoint : 0);
    return needs;
}

Room Room::on(const exec::Device& device) {
    return {device.kind(), device.id(), device.description(),
            static_cast<double>(device.free_bytes()), static_cast<double>(exec::free_host_bytes())};
}

Room Room::on_absent_gpu(double total_bytes) {
    constexpr double kUnknown = std::numeric_limits<double>::infinity();
    if (total_bytes == kUnknown)
        return {exec::DeviceKind::kCuda, "a GPU", "not here", kUnknown, kUnknown};
    // A process takes some 500 MB of a card before it has allocated anything.
    constexpr double kContextOverReserve = 5.0 / 3;
    const auto reserve = static_cast<double>(
        exec::gpu_reserve(static_cast<std::size_t>(std::min(total_bytes, 1e18))));
    return {exec::DeviceKind::kCuda, "a GPU of " + bytes_text(total_bytes), "not here",
            total_bytes - (1 + kContextOverReserve) * reserve, kUnknown};
}

Room Room::on_absent_cpu() {
    constexpr double kUnknown = std::numeric_limits<double>::infinity();
    return {exec::DeviceKind::kCpu, "cpu", "not here", kUnknown, kUnknown};
}

Fits Capacity::fits_over(const parallel::RankLayout& layout) const {
    return [this, layout](const MemoryEstimate& memory) {
        const Needs needs = needs_of(memory, schedule_, room_.kind, layout);
        return needs.device + needs.growth <= room_.on_device / room_.jobs &&
               needs.host <= room_.on_host / room_.jobs;
    };
}

std::string Capacity::what_would_fit(const MemoryEstimate& memory) const {
    std::string ways = plan_.what_would_fit(room_.kind, fits());
    MemoryEstimate without_particles = memory;
    without_particles.species = 0;
    if (fits()(without_particles)) ways += ", or output.particles=false";
    if (room_.jobs > 1) return ways + ", or fewer --jobs";

    constexpr int kMostRanks = 4096;
    const parallel::RankLayout& now = plan_.communicator().layout();
    const bool on_gpu = room_.kind != exec::DeviceKind::kCpu;
    const int sharing = on_gpu ? now.ranks_on_gpu : now.local_size;
    for (int ranks = now.size / sharing + 1; ranks <= kMostRanks; ranks += 1 + ranks / 16) {
        const std::optional<MemoryEstimate> split = plan_.estimate_over(room_.kind, ranks);
        if (!split) break;
        if (split->particles / ranks <= split->most_particles_on_a_device &&
            fits_over({.size = ranks})(*split)) {
            return fmt::format("{}, or {} ranks, each on such a {}", ways, ranks,
                               on_gpu ? "GPU" : "machine");
        }
    }
    return ways;
}

void Capacity::check(const std::string& source) const {
    const parallel::RankLayout& layout = plan_.communicator().layout();
    const MemoryEstimate memory = plan_.estimate_over(room_.kind, layout.size).value();
    const Needs needs = needs_of(memory, schedule_, room_.kind, layout);
    const bool device_is_full = needs.device > room_.on_device / room_.jobs;
    if (!device_is_full && needs.host <= room_.on_host / room_.jobs) {
        static_cast<void>(plan_.estimate(room_.kind));
        return;
    }
    throw InputError(fmt::format(
        "{}: about {:.3g} particles need {} of memory{}, and {} has {} free{}. What would fit: {}",
        source, memory.particles, bytes_text(device_is_full ? needs.device : needs.host),
        device_is_full && layout.ranks_on_gpu > 1
            ? fmt::format(" for the {} ranks on one GPU", layout.ranks_on_gpu)
            : "",
        device_is_full ? room_.name : "the host",
        bytes_text((device_is_full ? room_.on_device : room_.on_host) / room_.jobs),
        room_.jobs > 1 ? " for each job" : "", what_would_fit(memory)));
}

std::string Capacity::growth_warning() const {
    const MemoryEstimate memory = plan_.estimate(room_.kind);
    if (fits()(memory)) return "";
    const Needs needs = needs_of(memory, schedule_, room_.kind, plan_.communicator().layout());
    return fmt::format("{}, the run will need {} of memory, and {} is free. What would fit: {}",
                       memory.growth, bytes_text(needs.device + needs.growth),
                       bytes_text(room_.on_device / room_.jobs), what_would_fit(memory));
}

std::filesystem::path nearest_existing(std::filesystem::path path) {
    std::error_code error;
    for (path = std::filesystem::absolute(path, error); path.has_relative_path();
         path = path.parent_path()) {
        if (std::filesystem::exists(path, error)) break;
    }
    return path;
}

double free_disk_bytes(const std::filesystem::path& path) {
    std::error_code error;
    const std::filesystem::space_info space = std::filesystem::space(nearest_existing(path), error);
    return error ? std::numeric_limits<double>::infinity() : static_cast<double>(space.available);
}

}  // namespace ejecta::run
