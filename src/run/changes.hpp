// What may differ when a run goes on.
#pragma once

#include "ejecta/configuration.hpp"
#include "ejecta/state.hpp"

namespace ejecta::run {

/// The files that a resolved configuration reads, by the path of their key.
[[nodiscard]] NamedValues<std::filesystem::path> input_files(const Configuration& resolved);

/// A configuration that a run stored, with the values that it had for keys that have come since.
[[nodiscard]] Configuration with_earlier_values(const Configuration& stored);

/// `given`, to go on with the run that stored the other: no newer default applies to it.
[[nodiscard]] Configuration continuing(const Configuration& given, const Configuration& stored);

/// Throws InputError, naming the key, if the physics differs. Files may have moved: their contents
/// are the caller's to compare. Returns whether anything else differs, such as the end.
bool check_same_physics(const Configuration& earlier, const Configuration& resolved);

/// The keys that bear on the result, may change all the same, and have.
[[nodiscard]] std::vector<std::string> adjusted_keys(const Configuration& earlier,
                                                     const Configuration& resolved);

[[noreturn]] void refuse_change(const std::string& what, const std::string& earlier_source);

}  // namespace ejecta::run
