// Tables on density and temperature, in the layouts that people own. docs/tables.md has them.
#pragma once

#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

namespace ejecta {

/// In SI. Neither axis falls. The density varies fastest.
struct ThermalTable {
    std::vector<double> densities;
    std::vector<double> temperatures;
    std::vector<double> pressures;
    std::vector<double> energies;
};

/// Nothing if the text is in none of those layouts. Throws InputError, with the line, if it is
/// damaged. `path` is where the text is from.
[[nodiscard]] std::optional<ThermalTable> parse_thermal_table(
    std::string_view text, const std::filesystem::path& path,
    std::optional<std::int64_t> material = {});

}  // namespace ejecta
