#include "parallel/devices.hpp"

#include <sched.h>
#include <unistd.h>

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

void exchange_on_device(Communicator& communicator, exec::Device& device, const Exchange& traffic) {
    const exec::Range range(device, "exchange");
    std::size_t bytes = 0;
    for (const Message& message : traffic.out) bytes += message.bytes;
    communicator.statistics().sent_bytes += static_cast<std::int64_t>(bytes);
    for (const Message& message : traffic.in) bytes += message.bytes;
    if (bytes == 0) return;

    std::byte* pinned = communicator.reaches_gpu_memory() ? nullptr : device.pinned(bytes);
    if (pinned == nullptr) {
        device.wait();
        communicator.exchange(traffic);
        return;
    }
    Exchange staged = traffic;
    for (Message& message : staged.out) {
        if (message.bytes > 0) device.start_download(pinned, message.data, message.bytes);
        message.data = std::exchange(pinned, pinned + message.bytes);
    }
    for (Message& message : staged.in) message.data = std::exchange(pinned, pinned + message.bytes);
    device.wait();
    communicator.exchange(staged);
    for (std::size_t n = 0; n < traffic.in.size(); ++n) {
        if (traffic.in[n].bytes > 0)
            device.upload(traffic.in[n].data, staged.in[n].data, traffic.in[n].bytes);
    }
}

}  // namespace ejecta::parallel
