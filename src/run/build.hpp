// What this program was built from, and for.
#pragma once

#include <string>

namespace ejecta::run {

/// With "-dirty" if there were changes, or "unknown" if the sources came without their history.
[[nodiscard]] std::string commit();
/// What `ejecta --version` prints.
[[nodiscard]] std::string describe_build();

}  // namespace ejecta::run
