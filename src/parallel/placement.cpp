#include "parallel/placement.hpp"

#include <fmt/core.h>
#include <sched.h>
#include <unistd.h>

#include "exec/gpus.hpp"
#include "parallel/environment.hpp"

namespace ejecta::parallel {
namespace {

cpu_set_t cores_of(pid_t process) {
    cpu_set_t cores{};
    sched_getaffinity(process, sizeof cores, &cores);
    return cores;
}

/// Unasked, Open MPI ties each of two ranks to a single core, and leaves the rest idle. Version 4
/// shows whether it was asked; version 5 does not, and gets a warning instead.
void undo_default_binding() {
    if (!is_set("OMPI_MCA_orte_bound_at_launch") || is_set("OMPI_MCA_hwloc_base_binding_policy") ||
        is_set("OMPI_MCA_rmaps_base_mapping_policy") || is_set("OMPI_MCA_hwloc_base_cpu_list")) {
        return;
    }
    const cpu_set_t launcher = cores_of(getppid());
    if (CPU_COUNT(&launcher) > 0) sched_setaffinity(0, sizeof launcher, &launcher);
}

struct Claim {
    int machine;
    cpu_set_t cores;
    exec::Gpu::Uuid gpu;
};

/// Of the ranks on one machine.
struct Neighbours {
    int on_own_cores = 0;
    int on_own_gpu = 0;
    int cores_taken = 0;
};

Neighbours meet(Communicator& communicator, const Claim& own) {
    Neighbours found;
    cpu_set_t taken{};
    for (Claim& other : communicator.gather(own)) {
        if (other.machine != own.machine) continue;
        CPU_OR(&taken, &taken, &other.cores);
        CPU_AND(&other.cores, &other.cores, &own.cores);
        found.on_own_cores += CPU_COUNT(&other.cores) > 0 ? 1 : 0;
        found.on_own_gpu += other.gpu == own.gpu ? 1 : 0;
    }
    found.cores_taken = CPU_COUNT(&taken);
    return found;
}

}  // namespace

Placement place_rank(Communicator& communicator, DeviceChoice choice) {
    if (choice.threads != 1) undo_default_binding();
    if (choice.device == "auto" || choice.device == "cuda") {
        if (const std::vector<exec::Gpu>& gpus = exec::list_gpus().usable; !gpus.empty())
            choice.device = gpus[communicator.layout().local_rank % gpus.size()].id();
    }
    // A scheduler may give each rank one GPU and call them all cuda:0, so the number will not do.
    const exec::Gpu* gpu = exec::gpu_named(choice.device);
    const Claim own{communicator.layout().machine, cores_of(0),
                    gpu != nullptr ? gpu->uuid : exec::Gpu::Uuid{}};
    const Neighbours neighbours = meet(communicator, own);
    if (gpu != nullptr) communicator.set_ranks_on_gpu(neighbours.on_own_gpu);

    std::vector<std::string> warnings;
    const cpu_set_t launcher = cores_of(getppid());
    if (gpu == nullptr && choice.threads != 1 && is_set("OMPI_COMM_WORLD_SIZE") &&
        2 * neighbours.cores_taken <= CPU_COUNT(&launcher)) {
        warnings.push_back(
            fmt::format("mpirun has bound this machine's ranks to {} of its {} cores; add "
                        "--bind-to none to use them all",
                        neighbours.cores_taken, CPU_COUNT(&launcher)));
    }
    if (gpu != nullptr && is_set("EJECTA_GPU_DIRECT") &&
        launcher_variable("EJECTA_GPU_DIRECT") != "0" && !communicator.reaches_gpu_memory()) {
        warnings.emplace_back(
            "EJECTA_GPU_DIRECT is not 1, or this MPI says that it cannot send GPU memory, so "
            "messages go through the host");
    }
    if (choice.threads == 0 && !is_set("OMP_NUM_THREADS"))
        choice.threads = std::max(CPU_COUNT(&own.cores) / std::max(neighbours.on_own_cores, 1), 1);
    choice.team = &communicator;
    return {choice, warnings};
}

}  // namespace ejecta::parallel
