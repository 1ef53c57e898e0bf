#include "models/pic/input/problem.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "models/pic/input/ambient.hpp"

namespace ejecta::pic {
namespace {

double power_of_two_near(double value) {
    return std::isnormal(value) ? std::ldexp(1.0, std::ilogb(value)) : 1;
}

template <class Item>
std::vector<std::string> names_of(const std::vector<Item>& items) {
    std::vector<std::string> names;
    names.reserve(items.size());
    for (const Item& item : items) names.push_back(item.name);
    return names;
}

void raise(double& largest, double value) {
    if (std::isfinite(value)) largest = std::max(largest, value);
}

void add_to_sample(const ListedParticle& particle, Listed& listed) {
    constexpr std::size_t kMost = 512;
    if (listed.count % listed.sample_stride != 0) return;
    if (listed.sample.size() == kMost) {
        for (std::size_t n = 0; n < kMost / 2; ++n) listed.sample[n] = listed.sample[2 * n];
        listed.sample.resize(kMost / 2);
        listed.sample_stride *= 2;
    }
    listed.sample.push_back(particle);
}

}  // namespace

std::vector<std::string> Problem::axis_names() const { return names_of(axes); }

std::vector<std::string> Problem::material_names() const { return names_of(materials); }

bool Problem::has(BoundaryRole role) const {
    return std::any_of(axes.begin(), axes.end(),
                       [&](const GridAxis& axis) { return axis.has(role); });
}

bool Problem::has_outflow() const {
    return std::any_of(axes.begin(), axes.end(), [](const GridAxis& axis) {
        return axis.is_outflow(0) || axis.is_outflow(1);
    });
}

bool Problem::has_side_in_stretches() const {
    return std::ranges::any_of(axes, [](const GridAxis& axis) {
        return axis.is_in_stretches(0) || axis.is_in_stretches(1);
    });
}

Point Problem::face_on_side(int axis, int end, const Vec<Index, 3>& cell) const {
    Point x{};
    for (int a = 0; a < dimension(); ++a) {
        const GridAxis& own = axes[a];
        const Index along = own.is_periodic() ? periodic_cell(cell[a], own.cells)
                                              : std::clamp(cell[a], 1, own.cells);
        x[a] = a != axis ? own.ruler().position(along, 0.5) : end == 0 ? own.lower : own.upper;
    }
    return x;
}

const SidePart& Problem::side_part(int axis, int end, const Vec<Index, 3>& cell) const {
    const Point face = face_on_side(axis, end, cell);
    return *std::find_if(
        axes[axis].parts[end].rbegin(), axes[axis].parts[end].rend(), [&](const SidePart& part) {
            return !part.where || expression::evaluate(code.data(), *part.where, face).value != 0;
        });
}

bool Problem::has_vacuum_beyond() const {
    return std::any_of(axes.begin(), axes.end(), [](const GridAxis& axis) {
        return (axis.boundaries[0] == Boundary::kOpen && !axis.is_outflow(0)) ||
               (axis.boundaries[1] == Boundary::kOpen && !axis.is_outflow(1));
    });
}

bool Problem::is_graded() const {
    return std::any_of(axes.begin(), axes.end(), std::mem_fn(&GridAxis::is_graded));
}

bool Problem::has_uneven_cells() const {
    constexpr double kRounding = 1e-9;
    const double most = (1 + kRounding) * least_spacing();
    return is_graded() || std::any_of(axes.begin(), axes.end(), [&](const GridAxis& axis) {
               return minds_long_cells && axis.side(1) > most;
           });
}

double Problem::least_spacing() const {
    double least = axes[0].least_side();
    for (const GridAxis& axis : axes) least = std::min(least, axis.least_side());
    return least;
}

double Problem::mass_unit() const {
    const double volume = std::pow(units.length, dimension() + curvature);
    return units.density * volume * (curvature > 0 ? 2 * curvature * std::numbers::pi : 1);
}

void add_listed(Listed::Source source, Problem& problem) {
    Listed& listed = problem.listed;
    const GridAxis& axis = problem.axes.back();
    listed.by_row.resize(axis.cells + 2);
    listed.has_material.resize(problem.materials.size());
    source([&](const ListedParticle& particle) {
        add_to_sample(particle, listed);
        ++listed.count;
        ++listed.by_row[axis.cell_nearest(particle.position[problem.dimension() - 1])];
        listed.has_material[particle.material] = true;
        raise(listed.largest_density, particle.density);
        raise(listed.largest_speed_squared, dot(particle.velocity, particle.velocity) +
                                                problem.materials[particle.material]
                                                    .eos.at(1 / particle.density, particle.energy)
                                                    .sound_speed_squared);
    });
    listed.sources.push_back(std::move(source));
}

std::vector<std::string> describe_grid(const Problem& problem) {
    std::vector<std::string> lines;
    for (const GridAxis& axis : problem.axes) {
        lines.push_back(
            fmt::format("{}: {} cells of {:.4g}{} m, from {:.6g} to {:.6g} m", axis.name,
                        axis.cells, axis.least_side(),
                        axis.is_graded() ? fmt::format(" to {:.4g}", axis.greatest_side()) : "",
                        axis.lower, axis.upper));
    }
    return lines;
}

Problem on_larger_grid(Problem problem) {
    for (GridAxis& axis : problem.axes) {
        axis.old_first = 1;
        axis.old_cells = axis.cells;
        if (!axis.has(BoundaryRole::kFar)) continue;
        axis.old_cells /= 2;
        const bool low = axis.roles[0] == BoundaryRole::kFar;
        const bool high = axis.roles[1] == BoundaryRole::kFar;
        const Index below = low ? axis.old_cells / (high ? 2 : 1) : 0;
        const double spacing = 2 * axis.side(1);
        axis.old_first += below;
        axis.lower -= below * spacing;
        axis.upper += (axis.old_cells - below) * spacing;
    }
    problem.listed = {};
    --problem.grid_changes_left;
    choose_far_boundaries(problem);
    return problem;
}

eos::Units natural_units(const Problem& problem) {
    // Single precision leaves many powers of ten to spare, so a few samples are enough.
    constexpr int kSamples = 5;
    double volume = std::pow(problem.axes[0].upper, problem.curvature);
    for (const GridAxis& axis : problem.axes) volume *= axis.upper - axis.lower;
    double density = problem.listed.largest_density;
    double speed_squared =
        std::sqrt(dot(problem.gravity, problem.gravity)) * problem.least_spacing();

    if (problem.piston) raise(speed_squared, square(problem.piston->fastest));
    raise(speed_squared, problem.listed.largest_speed_squared);
    raise(speed_squared, square(problem.inflow_bounds.signal_speed));
    raise(density, problem.inflow_bounds.density);
    for (int sample = 0; sample < power(kSamples, problem.dimension()); ++sample) {
        Point x{};
        for (int a = 0; a < problem.dimension(); ++a) {
            const GridAxis& axis = problem.axes[a];
            x[a] = std::lerp(axis.lower, axis.upper, (digit(sample, kSamples, a) + 0.4) / kSamples);
        }
        const auto value = [&](Formula formula) {
            return expression::evaluate(problem.code.data(), formula, x).value;
        };
        for (const Region& region : problem.regions) {
            if (region.is_obstacle()) continue;
            const double own_density = value(region.density);
            double energy = value(region.heat);
            if (region.heat_kind == Region::Heat::kTemperature) {
                energy = problem.materials[region.material].energy_at_temperature(1 / own_density,
                                                                                  energy);
            } else if (region.heat_kind != Region::Heat::kSpecificEnergy) {
                energy /= own_density;
            }
            if (region.heat_kind == Region::Heat::kTotalEnergy) energy /= volume;
            raise(density, own_density);
            raise(speed_squared, energy);
            raise(speed_squared, -problem.materials[region.material].eos.least_energy());
            raise(speed_squared, problem.materials[region.material]
                                     .eos.at(1 / own_density, 0.0)
                                     .sound_speed_squared);
            for (const Formula component : region.velocity) {
                raise(speed_squared, square(value(component)));
            }
        }
    }
    return {power_of_two_near(problem.least_spacing()), power_of_two_near(std::sqrt(speed_squared)),
            power_of_two_near(density)};
}

}  // namespace ejecta::pic
