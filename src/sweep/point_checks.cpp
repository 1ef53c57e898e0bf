#include "sweep/point_checks.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "exact/match_exact.hpp"
#include "exec/gpus.hpp"
#include "run/preflight.hpp"
#include "sweep/sharing.hpp"

namespace ejecta::sweep {
namespace {

template <class Check>
auto naming_point(const SweepFolder& sweep, std::size_t index, Check check) {
    try {
        return check();
    } catch (const InputError& error) {
        throw InputError(fmt::format("{}: {}", sweep.name_of(index), error.what()));
    }
}

/// Where the points will run.
struct Rooms {
    run::Room cpu;
    std::optional<run::Room> gpu;
    std::string request;

    [[nodiscard]] const run::Room& of(const Plan& plan) const {
        return gpu && plan.wants_gpu(request) ? *gpu : cpu;
    }
};

/// A job array runs on other machines, whose devices cannot be seen from here.
Rooms rooms_elsewhere(const SweepOptions& options) {
    Rooms rooms{run::Room::on_absent_cpu(), std::nullopt, "cuda"};
    if (options.gpu_bytes || options.device.device.starts_with("cuda"))
        rooms.gpu = run::Room::on_absent_gpu(options.gpu_bytes.value_or(Simulation::kNever));
    if (rooms.gpu && !options.slurm) rooms.gpu->jobs = std::max(options.jobs, 1);
    return rooms;
}

/// The GPU is the fullest. Each is let go again, since in exclusive mode no point could have it.
Rooms rooms_here(const SweepOptions& options, std::size_t points) {
    const Sharing sharing = share_out(options, points);
    Rooms rooms{run::Room::on(*exec::open_device("cpu", 1)), std::nullopt, options.device.device};
    rooms.cpu.jobs = sharing.jobs;
    for (int job = 0; job < std::min<int>(sharing.jobs, std::ssize(sharing.devices)); ++job) {
        const exec::Gpu* gpu = exec::gpu_named(exec::device_named(sharing.devices[job]));
        if (gpu == nullptr) break;
        const run::Room room = run::Room::on(*exec::open_device(gpu->id()));
        exec::release_gpu(gpu->number);
        if (!rooms.gpu || room.on_device < rooms.gpu->on_device) rooms.gpu = room;
        rooms.gpu->jobs = groups_of(static_cast<Index>(sharing.devices.size()), sharing.jobs);
    }
    return rooms;
}

CheckedPoint size_up(const SweepFolder& sweep, std::size_t index, const Rooms& rooms) {
    const Configuration resolved = sweep.configuration_of(index).resolved();
    const run::Preflight preflight(resolved);
    static_cast<void>(exact::exact_error_of(resolved));
    const run::Room& room = rooms.of(preflight.plan());
    preflight.check_capacity(room);
    const MemoryEstimate memory = preflight.plan().estimate(room.kind);
    CheckedPoint point{
        index,
        room.kind,
        memory.particles,
        run::needs_of(memory, preflight.schedule(), room.kind),
        {run::Capacity(preflight.plan(), preflight.schedule(), room).growth_warning()}};
    std::erase(point.warnings, "");
    return point;
}

void seed(const SweepFolder& sweep, CheckedPoint& point, int threads) {
    const run::Preflight preflight(sweep.configuration_of(point.index));
    const Validation found = preflight.plan().validate(point.device, threads);
    point.particles = found.memory.particles;
    point.needs = run::needs_of(found.memory, preflight.schedule(), point.device);
    point.warnings.insert(point.warnings.end(), found.warnings.begin(), found.warnings.end());
    point.is_seeded = true;
}

double disk_of(const std::vector<CheckedPoint>& points) {
    double disk = 0;
    for (const CheckedPoint& point : points) disk += point.needs.disk;
    return disk;
}

}  // namespace

std::vector<CheckedPoint> check_points(const SweepFolder& sweep, std::vector<std::size_t> indices,
                                       const SweepOptions& options) {
    // The keys first: they are quick, and most faults are there.
    std::erase_if(indices, [&](std::size_t index) {
        return naming_point(sweep, index, [&] {
            const run::RunFolder folder(sweep.folder_of(index), options.reuse(),
                                        sweep.configuration_of(index).resolved());
            return folder.inspect() == run::Earlier::kFinished;
        });
    });
    const bool is_elsewhere = options.slurm || options.gpu_bytes;
    const Rooms rooms =
        is_elsewhere ? rooms_elsewhere(options) : rooms_here(options, indices.size());
    std::vector<CheckedPoint> points;
    points.reserve(indices.size());
    for (const std::size_t index : indices)
        points.push_back(naming_point(sweep, index, [&] { return size_up(sweep, index, rooms); }));

    // A login node is spared: it seeds the smallest, for a second or two.
    constexpr double kMostSeededForElsewhere = 3e7;
    double budget = is_elsewhere ? kMostSeededForElsewhere : Simulation::kNever;
    std::ranges::stable_sort(points, {}, &CheckedPoint::particles);
    for (CheckedPoint& point : points) {
        budget -= point.particles;
        if (budget < 0) break;
        naming_point(sweep, point.index, [&] { seed(sweep, point, options.device.threads); });
    }
    std::ranges::sort(points, {}, &CheckedPoint::index);
    return points;
}

void report_sizes(const SweepFolder& sweep, const std::vector<CheckedPoint>& points,
                  std::ostream& report, std::ostream& messages) {
    for (const CheckedPoint& point : points) {
        const std::string name = sweep.name_of(point.index);
        for (const std::string& warning : point.warnings)
            messages << fmt::format("warning: {}: {}\n", name, warning);
        const run::Needs& needs = point.needs;
        const bool on_gpu = point.device != exec::DeviceKind::kCpu;
        report << fmt::format(
            "{}: {}{:.0f} particles, {} of memory{}{}{}, {} of disk\n", name,
            point.is_seeded ? "" : "about ", point.particles, run::bytes_text(needs.device),
            on_gpu ? " on the GPU" : "",
            needs.growth > 0
                ? fmt::format(" (at most {})", run::bytes_text(needs.device + needs.growth))
                : "",
            on_gpu ? ", " + run::bytes_text(needs.host) + " on the host" : "",
            run::bytes_text(needs.disk));
    }
    report << fmt::format("{} of {} points to run; {} of disk in all\n", points.size(),
                          sweep.size(), run::bytes_text(disk_of(points)));
}

void warn_of_disk(const SweepFolder& sweep, const std::vector<CheckedPoint>& points,
                  std::ostream& messages) {
    if (const double free = run::free_disk_bytes(sweep.path()); disk_of(points) > free) {
        messages << fmt::format("warning: the sweep will take about {} of disk, and {} is free\n",
                                run::bytes_text(disk_of(points)), run::bytes_text(free));
    }
}

}  // namespace ejecta::sweep
