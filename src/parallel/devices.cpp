#include "parallel/devices.hpp"

#include <sched.h>
#include <unistd.h>

#include <utility>

#include "parallel/environment.hpp"

namespace ejecta::parallel {
namespace {

bool is_set(const char* variable) { return !launcher_says(variable).empty(); }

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

int share_of_cores(Team& team) {
    struct Claim {
        int machine;
        cpu_set_t cores;
    } own{team.place().machine, {}};
    sched_getaffinity(0, sizeof own.cores, &own.cores);
    int rivals = 0;
    for (Claim& other : team.gather(own)) {
        CPU_AND(&other.cores, &other.cores, &own.cores);
        if (other.machine == own.machine && CPU_COUNT(&other.cores) > 0) ++rivals;
    }
    return std::max(CPU_COUNT(&own.cores) / std::max(rivals, 1), 1);
}

}  // namespace

DeviceChoice own_share(Team& team, DeviceChoice choice) {
    if (choice.threads != 1) undo_default_binding();
    const int cores = share_of_cores(team);
    if (choice.threads == 0 && !is_set("OMP_NUM_THREADS")) choice.threads = cores;
    if (choice.device == "auto" || choice.device == "cuda") {
        if (const std::size_t gpus = exec::survey_gpus().descriptions.size(); gpus > 0)
            choice.device = "cuda:" + std::to_string(team.place().local_rank % gpus);
    }
    choice.team = &team;
    return choice;
}

void trade_on_device(Team& team, exec::Device& device, const Mail& mail) {
    const exec::Range range(device, "exchange");
    std::size_t bytes = 0;
    for (const Parcel& parcel : mail.out) bytes += parcel.bytes;
    team.effort().sent_bytes += static_cast<std::int64_t>(bytes);
    for (const Parcel& parcel : mail.in) bytes += parcel.bytes;
    if (bytes == 0) return;

    std::byte* pinned = team.reaches_gpu_memory() ? nullptr : device.pinned(bytes);
    if (pinned == nullptr) {
        device.wait();
        team.trade(mail);
        return;
    }
    Mail staged = mail;
    for (Parcel& parcel : staged.out) {
        if (parcel.bytes > 0) device.start_download(pinned, parcel.data, parcel.bytes);
        parcel.data = std::exchange(pinned, pinned + parcel.bytes);
    }
    for (Parcel& parcel : staged.in) parcel.data = std::exchange(pinned, pinned + parcel.bytes);
    device.wait();
    team.trade(staged);
    for (std::size_t n = 0; n < mail.in.size(); ++n) {
        if (mail.in[n].bytes > 0)
            device.upload(mail.in[n].data, staged.in[n].data, mail.in[n].bytes);
    }
}

}  // namespace ejecta::parallel
