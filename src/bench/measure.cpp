#include "bench/measure.hpp"

#include <algorithm>

#include "exec/buffer.hpp"
#include "run/stopwatch.hpp"

namespace ejecta::bench {

Result measure(const Case& which, const DeviceChoice& device, double particles,
               std::int64_t steps) {
    Simulation simulation(
        which.configure(particles).set("time.max_steps", std::to_string(steps * which.step_factor)),
        device);
    const double count = simulation.observe().get("particles");
    const double traffic = simulation.step_traffic_bytes() / count;
    simulation.start_profile();
    const run::Stopwatch stepping;
    simulation.advance();
    const double seconds = stepping.seconds();
    return {which.name,
            static_cast<std::int64_t>(count),
            simulation.progress(),
            seconds,
            static_cast<double>(simulation.peak_device_bytes()),
            traffic,
            simulation.profile()};
}

double suitable_size(const DeviceChoice& device, std::int64_t steps) {
    constexpr double kUsual = 768.0 * 768 * 16;
    constexpr double kLeast = kUsual / 1024;
    constexpr double kMostBytesEach = 1000;  // the hungriest case, with room to spare
    constexpr double kLongestUsualSeconds = 120;
    constexpr double kSecondsIfSlow = 5;

    const auto trial = [&](double particles) {
        return measure(cases().front(), device, particles, 2).rate();
    };
    // A GPU is mostly idle at the least size, so a quick device is judged by a larger trial.
    double rate = trial(kLeast);
    if (rate > 16 * kLeast * 2) rate = std::max(rate, trial(16 * kLeast));
    const double per_second = rate / static_cast<double>(steps);
    const auto available =
        static_cast<double>(exec::open_device(device.device, device.threads)->free_bytes());
    double most = available / kMostBytesEach;
    if (kUsual > per_second * kLongestUsualSeconds)
        most = std::min(most, per_second * kSecondsIfSlow);

    double size = kUsual;
    while (size > most && size > kLeast) size /= 4;
    return size;
}

double triad_bandwidth(const DeviceChoice& choice) {
    constexpr std::size_t kBytesEach = 3 * sizeof(double);
    constexpr std::size_t kFarPastAnyCache = std::size_t{1} << 26;
    constexpr double kPatience = 0.1;
    constexpr int kRounds = 5;
    const std::unique_ptr<exec::Device> device = exec::open_device(choice.device, choice.threads);
    const exec::InUse in_use(*device);
    const std::size_t most = std::min(kFarPastAnyCache, device->free_bytes() / 2 / kBytesEach);

    for (std::size_t count = std::min(most, kFarPastAnyCache / 1024);;
         count = std::min(4 * count, most)) {
        const exec::Buffer<double> a(*device, count);
        const exec::Buffer<double> b(*device, count);
        const exec::Buffer<double> c(*device, count);
        double least = Simulation::kNever;
        for (int round = 0; round < kRounds; ++round) {
            const run::Stopwatch watch;
            device->triad(a.data(), b.data(), c.data(), static_cast<Index>(count));
            static_cast<void>(a.read());
            least = std::min(least, watch.seconds());
        }
        if (count == most || least > kPatience)
            return static_cast<double>(count * kBytesEach) / least;
    }
}

}  // namespace ejecta::bench
