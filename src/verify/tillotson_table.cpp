#include "verify/tillotson_table.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "config/document.hpp"
#include "io/files.hpp"
#include "materials/keys.hpp"
#include "materials/table_files.hpp"

namespace ejecta::verify {
namespace {

/// A material that has a temperature, as a real table would have it: from zero density and
/// temperature, with tension, and with energies that count from elsewhere.
ThermalTable tabulate(const NamedMaterial& material, int densities, int temperatures) {
    constexpr double kOwnZero = 4e5;
    ThermalTable table{{0}, {0}, {}, {}};
    for (int n = 1; n < densities; ++n) {  // closest round the unloaded density
        const double place = std::lerp(-1.0, 0.49, (n - 1.0) / (densities - 2));
        table.densities.push_back(material.density *
                                  std::exp(place * (0.5 + 8.7 * std::pow(place, 2))));
    }
    for (int n = 1; n < temperatures; ++n)
        table.temperatures.push_back(kRoomTemperature *
                                     std::pow(2e3, (n - 1.0) / (temperatures - 2)));
    for (const double temperature : table.temperatures) {
        for (const double density : table.densities) {
            const double energy =
                density > 0 ? material.energy_at_temperature(1 / density, temperature) : 0;
            const auto state =
                density > 0 ? material.eos.at(1 / density, energy) : eos::EosState<double>{};
            table.energies.push_back(energy + kOwnZero);
            table.pressures.push_back(density * (state.flow_work + state.tension_work));
        }
    }
    return table;
}

std::string as_swift_text(const ThermalTable& table) {
    std::string text =
        fmt::format("# A made table\n20270101\n{} {}\n{:.8e}\n{:.8e}\n", table.densities.size(),
                    table.temperatures.size(), fmt::join(table.densities, " "),
                    fmt::join(table.temperatures, " "));
    for (std::size_t n = 0; n < table.energies.size(); ++n)
        text += fmt::format("{:.8e} {:.8e} 0 0\n", table.energies[n], table.pressures[n]);
    return text;
}

}  // namespace

std::string tabulated_aluminium(const std::filesystem::path& folder, int densities,
                                int temperatures) {
    const config::Document library(R"({"it": {"like": "aluminium", "specific_heat": 896}})", "");
    config::check(library.root()["it"], material_type());
    const std::filesystem::path file = folder / "aluminium.txt";
    io::write_text(file, as_swift_text(tabulate(read_material(library.root()["it"]), densities,
                                                temperatures)));
    return config::Json{{"eos", "table"}, {"file", file.string()}}.dump();
}

}  // namespace ejecta::verify
