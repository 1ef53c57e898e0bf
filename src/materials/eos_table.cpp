#include "materials/eos_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "io/table.hpp"
#include "io/text.hpp"
#include "materials/table_inversion.hpp"

namespace ejecta {
namespace {

std::vector<double> distinct(std::vector<double> values) {
    std::sort(values.begin(), values.end());
    values.erase(std::unique(values.begin(), values.end()), values.end());
    return values;
}

std::size_t place_of(double value, const std::vector<double>& knots) {
    return std::lower_bound(knots.begin(), knots.end(), value) - knots.begin();
}

std::vector<double> flow_work_grid(const io::Table& file, const std::vector<double>& densities,
                                   const std::vector<double>& energies) {
    if (densities.size() < 2 || energies.size() < 2 ||
        densities.size() * energies.size() > file.rows()) {
        file.fail(
            fmt::format("{} rows do not fill a grid of {} densities by {} energies; give at least "
                        "two of each, and a row for every pairing",
                        file.rows(), densities.size(), energies.size()));
    }
    const std::vector<double>& density = file.numbers("density");
    const std::vector<double>& energy = file.numbers("specific_internal_energy");
    const std::vector<double>& pressure = file.numbers("pressure");
    std::vector<double> grid(densities.size() * energies.size(),
                             std::numeric_limits<double>::quiet_NaN());
    for (std::size_t row = 0; row < file.rows(); ++row) {
        if (density[row] <= 0) file.fail(row, "the density is not positive; leave that row out");
        double& entry = grid[place_of(density[row], densities) * energies.size() +
                             place_of(energy[row], energies)];
        if (!std::isnan(entry))
            file.fail(row, "this density and energy are given twice; remove one");
        entry = pressure[row] / density[row];
    }
    return grid;
}

EnergyTable read_csv_table(const config::Node& node, std::string_view text, double density) {
    const io::Table file =
        io::Table::from_csv_text(text, node["file"].text(),
                                 {{"density", "kg/m³", {"rho"}},
                                  {"specific_internal_energy",
                                   "J/kg",
                                   {"energy", "internal_energy", "specific_energy", "e"}},
                                  {"pressure", "Pa", {"p"}}});
    EnergyTable table;
    table.densities = distinct(file.numbers("density"));
    table.energies = distinct(file.numbers("specific_internal_energy"));
    table.flow_work = flow_work_grid(file, table.densities, table.energies);
    if (!node["condensed"].defaults_to("false").boolean()) return table;
    if (density == 0) node["density"].fail("is missing; give the density at which it is unloaded");
    table.unloaded_density = density;
    return table;
}

EnergyTable read_any_table(const config::Node& node, double density) {
    const std::filesystem::path path = node["file"].file();
    const std::string text = io::read_text(path, io::Table::kMostBytes);
    const config::Node number = node["material"];
    const std::optional<ThermalTable> thermal = parse_thermal_table(
        text, path, number.exists() ? std::optional(number.integer()) : std::nullopt);
    if (!thermal) return read_csv_table(node, text, density);
    const config::Node condensed = node["condensed"];
    EnergyTable table =
        invert(*thermal, condensed.exists() ? std::optional(condensed.boolean()) : std::nullopt,
               path.string());
    condensed.defaults_to(table.unloaded_density > 0 ? "true" : "false");
    return table;
}

/// As eos::Table has them.
std::shared_ptr<const std::vector<double>> laid_out(const EnergyTable& table,
                                                    const std::vector<double>& grid) {
    auto numbers = std::make_shared<std::vector<double>>(table.densities);
    numbers->insert(numbers->end(), table.energies.begin(), table.energies.end());
    numbers->insert(numbers->end(), grid.begin(), grid.end());
    return numbers;
}

}  // namespace

void read_eos_table(const config::Node& node, NamedMaterial& material) {
    const EnergyTable read = read_any_table(node, material.density);
    material.table = laid_out(read, read.flow_work);
    if (!read.temperatures.empty()) material.temperatures = laid_out(read, read.temperatures);
    eos::Table<double> table{material.table->data(),
                             static_cast<int>(read.densities.size()),
                             static_cast<int>(read.energies.size()),
                             0,
                             0,
                             std::min(read.energies.front(), 0.0)};
    if (const double density = read.unloaded_density; density > 0) {
        constexpr double kJustCompressed = 1.001;
        table.sound_squared0 = table.at(1 / (kJustCompressed * density), 0.0).sound_speed_squared;
        table.volume0 = 1 / density;
        if (table.sound_squared0 == 0) {
            node["density"].fail(
                "the table has no pressure just above this density; give the density at which it "
                "is unloaded");
        }
        if (material.density == 0) material.density = density;
    }
    material.eos = eos::EquationOfState<double>(table);
}

double temperature_in_table(const NamedMaterial& material, double volume, double energy) {
    eos::Table<double> table = *material.eos.table();
    table.numbers = material.temperatures->data();
    return table.at(volume / material.porosity.distension, energy).flow_work;
}

}  // namespace ejecta
