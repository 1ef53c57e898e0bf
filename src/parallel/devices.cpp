#include "parallel/devices.hpp"

#include <sched.h>
#include <unistd.h>

#include <cstring>
#include <utility>

#include "parallel/environment.hpp"

namespace ejecta::parallel {
namespace {

bool is_set(const char* variable) { return !launcher_variable(variable).empty(); }

/// Unasked, Open MPI ties each of two ranks to a single core, and leaves the rest idle.
void undo_default_binding() {
    if (!is_set("OMPI_MCA_orte_bound_at_launch") || is_set("OMPI_MCA_hwloc_base_binding_policy") ||
        is_set("OMPI_MCA_rmaps_base_mapping_policy") || is_set("OMPI_MCA_hwloc_base_cpu_list")) {
        return;
    }
    cpu_set_t launcher;
    if (sched_getaffinity(getppid(), sizeof launcher, &launcher) == 0)
        sched_setaffinity(0, sizeof launcher, &launcher);
}

int share_of_cores(Communicator& communicator) {
    struct Claim {
        int machine;
        cpu_set_t cores;
    } own{communicator.layout().machine, {}};
    sched_getaffinity(0, sizeof own.cores, &own.cores);
    int rivals = 0;
    for (Claim& other : communicator.gather(own)) {
        CPU_AND(&other.cores, &other.cores, &own.cores);
        if (other.machine == own.machine && CPU_COUNT(&other.cores) > 0) ++rivals;
    }
    return std::max(CPU_COUNT(&own.cores) / std::max(rivals, 1), 1);
}

std::size_t bytes_in(const std::vector<Message>& messages) {
    std::size_t bytes = 0;
    for (const Message& message : messages) bytes += message.bytes;
    return bytes;
}

}  // namespace

DeviceChoice device_for_rank(Communicator& communicator, DeviceChoice choice) {
    if (choice.threads != 1) undo_default_binding();
    const int cores = share_of_cores(communicator);
    if (choice.threads == 0 && !is_set("OMP_NUM_THREADS")) choice.threads = cores;
    if (choice.device == "auto" || choice.device == "cuda") {
        if (const std::size_t gpus = exec::list_gpus().descriptions.size(); gpus > 0)
            choice.device = "cuda:" + std::to_string(communicator.layout().local_rank % gpus);
    }
    choice.team = &communicator;
    return choice;
}

DeviceExchange::DeviceExchange(Communicator& communicator, exec::Device& device, Exchange traffic,
                               std::vector<Download> downloads)
    : communicator_(communicator),
      device_(device),
      traffic_(std::move(traffic)),
      staged_(traffic_),
      downloads_(std::move(downloads)) {
    const bool is_direct = communicator.reaches_gpu_memory();
    std::size_t bytes = is_direct ? 0 : bytes_in(traffic_.out) + bytes_in(traffic_.in);
    for (const Download& download : downloads_) bytes += download.bytes;
    std::byte* pinned = device.pinned(bytes);
    if (pinned == nullptr) return;

    const auto stage = [&](const void* from, std::size_t size) {
        if (from != nullptr && size > 0) device.start_download(pinned, from, size);
        return std::exchange(pinned, pinned + size);
    };
    if (!is_direct) {
        for (Message& message : staged_.out) message.data = stage(message.data, message.bytes);
        for (Message& message : staged_.in) message.data = stage(nullptr, message.bytes);
    }
    for (Download& download : downloads_) download.from = stage(download.from, download.bytes);
    device.mark();
}

void DeviceExchange::await_downloads() {
    if (std::exchange(has_waited_, true)) return;
    device_.wait_for_mark();
    for (const auto& [to_host, from, bytes] : downloads_) {
        if (bytes > 0) std::memcpy(to_host, from, bytes);
    }
}

void DeviceExchange::finish() {
    await_downloads();
    if (traffic_.out.empty() && traffic_.in.empty()) return;
    const exec::Range range(device_, "exchange");
    communicator_.statistics().sent_bytes += static_cast<std::int64_t>(bytes_in(traffic_.out));
    communicator_.exchange(staged_);
    for (std::size_t n = 0; n < traffic_.in.size(); ++n) {
        const auto& [peer, data, bytes] = traffic_.in[n];
        if (bytes > 0 && data != staged_.in[n].data)
            device_.upload(data, staged_.in[n].data, bytes);
    }
}

void exchange_on_device(Communicator& communicator, exec::Device& device, const Exchange& traffic) {
    if (bytes_in(traffic.out) + bytes_in(traffic.in) > 0)
        DeviceExchange(communicator, device, traffic).finish();
}

}  // namespace ejecta::parallel
