#pragma once

#include <cstdlib>
#include <string_view>

namespace ejecta::parallel {

/// What the launcher has put in a variable of the environment; empty if nothing.
[[nodiscard]] inline std::string_view launcher_variable(const char* variable) {
    const char* value = std::getenv(variable);  // NOLINT(concurrency-mt-unsafe): before any thread
    return value != nullptr ? value : "";
}

[[nodiscard]] inline bool is_launched_with_others() {
    for (const char* variable : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
        if (const std::string_view size = launcher_variable(variable); !size.empty())
            return size != "1";
    }
    return !launcher_variable("PMIX_RANK").empty();
}

}  // namespace ejecta::parallel
