#include "materials/eos_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "io/table.hpp"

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

}  // namespace

void read_eos_table(const config::Node& node, NamedMaterial& material) {
    const io::Table file = io::Table::from_csv(
        node["file"].file(), {{"density", "kg/m³", {"rho"}},
                              {"specific_internal_energy",
                               "J/kg",
                               {"energy", "internal_energy", "specific_energy", "e"}},
                              {"pressure", "Pa", {"p"}}});
    const std::vector<double> densities = distinct(file.numbers("density"));
    const std::vector<double> energies = distinct(file.numbers("specific_internal_energy"));
    const std::vector<double> grid = flow_work_grid(file, densities, energies);
    auto numbers = std::make_shared<std::vector<double>>(densities);
    numbers->insert(numbers->end(), energies.begin(), energies.end());
    numbers->insert(numbers->end(), grid.begin(), grid.end());

    eos::Table<double> table{numbers->data(),
                             static_cast<int>(densities.size()),
                             static_cast<int>(energies.size()),
                             0,
                             0,
                             std::min(energies.front(), 0.0)};
    const double density = material.density;
    if (node["condensed"].boolean()) {
        if (density == 0)
            node["density"].fail("is missing; give the density at which it is unloaded");
        constexpr double kJustCompressed = 1.001;
        table.sound_squared0 = table.at(1 / (kJustCompressed * density), 0.0).sound_speed_squared;
        table.volume0 = 1 / density;
        if (table.sound_squared0 == 0) {
            node["density"].fail(
                "the table has no pressure just above this density; give the density at which it "
                "is unloaded");
        }
    }
    material.eos = eos::EquationOfState<double>(table);
    material.table = numbers;
}

}  // namespace ejecta
