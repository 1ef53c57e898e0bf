#include "run/build.hpp"

#include <fmt/core.h>

#include "ejecta/simulation.hpp"
#include "exec/gpus.hpp"

namespace ejecta {

std::string version() { return EJECTA_VERSION; }

std::string run::commit() {
    return
#include "commit.inc"
        ;
}

std::string run::describe_build() {
    const std::string_view processor = EJECTA_CPU_ARCH;
    return fmt::format("ejecta {}\ncommit {}\nCPU    {}\nCUDA   {}", version(), commit(),
                       processor.empty() ? "generic" : processor, describe(exec::built_gpu_code()));
}

}  // namespace ejecta
