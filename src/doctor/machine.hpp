// What can be learnt without running a kernel.
#pragma once

#include <filesystem>

#include "doctor/finding.hpp"

namespace ejecta::doctor {

/// The driver, and each card against what was built.
[[nodiscard]] Findings examine_gpus();
/// `library` is as parallel::describe_mpi gives it.
[[nodiscard]] Findings examine_mpi(const std::string& library);
/// Tries what a run does to its folder, and leaves nothing behind.
[[nodiscard]] Findings examine_folder(const std::filesystem::path& out);

}  // namespace ejecta::doctor
