#pragma once

#include <charconv>
#include <cstdlib>
#include <string_view>

namespace ejecta::parallel {

/// What the launcher has put in a variable of the environment; empty if nothing.
[[nodiscard]] inline std::string_view launcher_variable(const char* variable) {
    const char* value = std::getenv(variable);  // NOLINT(concurrency-mt-unsafe): before any thread
    return value != nullptr ? value : "";
}

[[nodiscard]] inline bool is_set(const char* variable) {
    return !launcher_variable(variable).empty();
}

/// How many the launcher says it has started; zero if it does not say. An mpirun within a step of
/// Slurm's has the last word.
[[nodiscard]] inline int launched_processes() {
    for (const char* variable : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
        const std::string_view text = launcher_variable(variable);
        int count = 0;
        std::from_chars(text.data(), text.data() + text.size(), count);
        if (count > 0) return count;
    }
    return 0;
}

/// Whether there may be other processes, and a way for MPI to reach them. MPI can start only once
/// in a task, so it is not started in vain.
[[nodiscard]] inline bool is_launched_with_others() {
    return launched_processes() != 1 &&
           (is_set("OMPI_COMM_WORLD_SIZE") || is_set("PMI_SIZE") || is_set("PMIX_RANK"));
}

}  // namespace ejecta::parallel
