#include "materials/table_inversion.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ejecta/error.hpp"
#include "materials/thermal.hpp"

namespace ejecta {
namespace {

/// More than any vapour pressure in a room, and far less than any solid's stiffness.
constexpr double kNoPressure = 1e6;

struct TablePoint {
    double temperature;
    double energy;
    double flow_work;
};

/// One density's points, with the energy rising.
class Isochore {
public:
    Isochore(const ThermalTable& table, std::size_t row) : density(table.densities[row]) {
        for (std::size_t n = 0; n < table.temperatures.size(); ++n) {
            const std::size_t at = n * table.densities.size() + row;
            if (points.empty() || table.energies[at] > points.back().energy)
                points.push_back(
                    {table.temperatures[n], table.energies[at], table.pressures[at] / density});
        }
    }

    /// Beyond either end it goes on linearly; below, with the slope up to a warm point, since the
    /// coldest ones differ by little but noise.
    [[nodiscard]] TablePoint where(double TablePoint::*known, double value) const {
        constexpr double kWarm = 500;
        const auto first_above = [&](double limit, double TablePoint::*part) {
            return std::ranges::upper_bound(points.begin() + 1, points.end() - 1, limit, {}, part);
        };
        const bool is_below = value < points[0].*known;
        const auto high =
            is_below ? first_above(kWarm, &TablePoint::temperature) : first_above(value, known);
        const TablePoint& low = is_below ? points[0] : *(high - 1);
        const double share = ratio_or_zero(value - low.*known, (*high).*known - low.*known);
        return {std::lerp(low.temperature, high->temperature, share),
                std::lerp(low.energy, high->energy, share),
                std::lerp(low.flow_work, high->flow_work, share)};
    }

    [[nodiscard]] TablePoint in_a_room() const {
        return where(&TablePoint::temperature, kRoomTemperature);
    }

    double density;
    std::vector<TablePoint> points;
};

std::vector<Isochore> isochores_of(const ThermalTable& table, const std::string& source) {
    std::vector<Isochore> rows;
    for (std::size_t row = 0; row < table.densities.size(); ++row) {
        if (table.densities[row] <= (rows.empty() ? 0 : rows.back().density * (1 + 1e-6))) continue;
        if (const Isochore own(table, row); own.points.size() > 1) rows.push_back(own);
    }
    if (rows.size() < 2)
        throw InputError(source +
                         ": it has not two densities at which the energy rises with the "
                         "temperature; check its layout");
    return rows;
}

/// How far from one row to the next the pressure is zero. A table with no tension has it at the
/// row.
double share_to_zero(double thin_work, double dense_work) {
    return thin_work < 0 ? thin_work / (thin_work - dense_work) : 0;
}

/// The table's own at one density, and a geometric series for the others.
std::vector<double> energy_knots(const std::vector<Isochore>& rows, const Isochore& usual,
                                 double zero) {
    double least = std::numeric_limits<double>::infinity();
    double most = 0;
    for (const Isochore& row : rows) {
        least = std::min(least, row.points[0].energy - zero);
        most = std::max(most, row.points.back().energy - zero);
    }
    std::vector<double> knots{least, most};
    if (least < 0) knots.push_back(0);
    for (const TablePoint& point : usual.points) knots.push_back(point.energy - zero);
    constexpr double kFirst = 1e3;
    constexpr double kKnotsPerDoubling = 8;
    for (int n = 0; kFirst * std::exp2(n / kKnotsPerDoubling) < most; ++n)
        knots.push_back(std::max(kFirst * std::exp2(n / kKnotsPerDoubling), least));
    // Single precision must tell them apart.
    std::erase_if(knots,
                  [&](double knot) { return knot != 0 && std::abs(knot) < 1 && least <= 0; });
    std::ranges::sort(knots);
    const auto are_near = [](double a, double b) { return b - a <= 1e-4 * std::abs(b); };
    knots.erase(std::unique(knots.begin(), knots.end(), are_near), knots.end());
    return knots;
}

/// Near the row `from`, at the zero of energy.
double zero_of_pressure(const std::vector<Isochore>& rows, std::size_t from, double zero) {
    const auto work = [&](std::size_t row) {
        return rows[row].where(&TablePoint::energy, zero).flow_work;
    };
    const auto is_slack = [&](std::size_t row) {
        return work(row) * rows[row].density <= kNoPressure;
    };
    while (from + 2 < rows.size() && is_slack(from + 1)) ++from;
    while (from > 0 && !is_slack(from)) --from;
    return std::lerp(rows[from].density, rows[from + 1].density,
                     share_to_zero(work(from), work(from + 1)));
}

}  // namespace

EnergyTable invert(const ThermalTable& table, std::optional<bool> is_condensed,
                   const std::string& source) {
    constexpr double kLeastCondensedDensity = 50;
    const std::vector<Isochore> rows = isochores_of(table, source);
    std::size_t slack = rows.size() - 1;  // the densest row with no pressure
    while (slack > 0 && rows[slack].in_a_room().flow_work * rows[slack].density > kNoPressure)
        --slack;
    const bool can_rest = slack + 1 < rows.size() && rows[slack].density > kLeastCondensedDensity &&
                          rows[slack].in_a_room().flow_work * rows[slack].density <= kNoPressure;
    if (is_condensed.value_or(false) && !can_rest)
        throw InputError(
            source + ": it has no dense state without pressure at 293 K; set `condensed` to false");

    EnergyTable inverted;
    double zero = 0;
    if (is_condensed.value_or(can_rest)) {
        const TablePoint thin = rows[slack].in_a_room();
        const TablePoint dense = rows[slack + 1].in_a_room();
        zero = std::lerp(thin.energy, dense.energy, share_to_zero(thin.flow_work, dense.flow_work));
        inverted.unloaded_density = zero_of_pressure(rows, slack, zero);
    }
    inverted.energies = energy_knots(rows, rows[slack], zero);
    if (inverted.energies.size() < 2)
        throw InputError(source + ": its energies span next to nothing; check its units");
    for (const Isochore& row : rows) {
        inverted.densities.push_back(row.density);
        for (const double energy : inverted.energies) {
            const TablePoint point = row.where(&TablePoint::energy, energy + zero);
            if (!std::isfinite(point.flow_work + point.temperature))
                throw InputError(fmt::format(
                    "{}: its numbers at the density {:.6g} are out of range; check its units",
                    source, row.density));
            inverted.flow_work.push_back(point.flow_work);
            inverted.temperatures.push_back(point.temperature);
        }
    }
    return inverted;
}

}  // namespace ejecta
