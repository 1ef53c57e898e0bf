// The configurations in configs/, which the program carries with it.
#pragma once

#include <string>
#include <string_view>

#include "ejecta/state.hpp"

namespace ejecta::run {

[[nodiscard]] const NamedValues<std::string_view>& examples();
/// Throws InputError if there is none of that name. A folder and ".json" are ignored.
[[nodiscard]] std::string_view example(const std::string& name);
/// A line for each: its name, and the first sentence of its comment.
[[nodiscard]] std::string list_examples();

/// The same two, for the library of materials.
[[nodiscard]] std::string_view library_material(const std::string& name);
[[nodiscard]] std::string list_materials();

}  // namespace ejecta::run
