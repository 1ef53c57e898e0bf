#include "models/pic/input/ambient.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "models/pic/input/pattern.hpp"
#include "models/pic/input/start_survey.hpp"

namespace ejecta::pic {
namespace {

struct SideSample {
    int region;
    Point velocity;
    double density;
    double sound_speed;
    bool is_gas_under_pressure;
};

double value_of(const Problem& problem, Formula formula, const Point& x) {
    return expression::evaluate(problem.code.data(), formula, x).value;
}

SideSample sample_at(const Problem& problem, int number, const Point& x) {
    const Region& region = problem.regions[number];
    const RegionState own = state_of_region(problem, number, x);
    const eos::EosState<double>& state = own.state;
    const bool is_heated =
        region.heat_kind == Region::Heat::kTotalEnergy && value_of(problem, region.heat, x) > 0;
    const bool is_gas = problem.materials[region.material].eos.solid_volume() == 0 &&
                        (is_heated || state.flow_work > 0);
    return {number, velocity_of(problem, region, x), own.density,
            std::sqrt(state.sound_speed_squared), is_gas};
}

/// At the centres of the cells along a side, or of some of them. Vacuum gives none.
std::vector<SideSample> sample_side(const Problem& problem, int normal, int end) {
    constexpr double kMostWork = 1e6;
    const double each = kMostWork / static_cast<double>(problem.regions.size() + 250);
    const auto most = static_cast<Index>(problem.dimension() == 3 ? std::sqrt(each) : each);
    exec::NodeBox<3> box{{}, {1, 1, 1}, {}};
    for (int a = 0; a < problem.dimension(); ++a)
        box.extent[a] = a == normal ? 1 : std::min(problem.axes[a].cells, most);

    std::vector<SideSample> samples;
    for (Index n = 0; n < box.size(); ++n) {
        Point x{};
        for (int a = 0; a < problem.dimension(); ++a) {
            const double last = problem.axes[a].cells - 1;
            const double share =
                a == normal ? end : ratio_or_zero(1.0 * box.place(n)[a], box.extent[a] - 1.0);
            x[a] = problem.axes[a].ruler().position(
                1 + static_cast<Index>(std::round(share * last)), 0.5);
        }
        const int region = region_at(problem, x);
        if (region != kVacuum) samples.push_back(sample_at(problem, region, x));
    }
    return samples;
}

/// Empty if there is nothing to say.
std::string side_warning(const Problem& problem, int a, int end) {
    const GridAxis& axis = problem.axes[a];
    const bool is_open =
        axis.boundaries[end] == Boundary::kOpen && axis.roles[end] == BoundaryRole::kPlain;
    if ((!is_open && !axis.is_non_reflecting(end)) || axis.is_in_stretches(end)) return "";
    const std::vector<SideSample> samples = sample_side(problem, a, end);
    const char* which = end == 0 ? "low" : "high";
    // No signal from a side can meet a flow that leaves faster than sound, or overtake one that
    // recedes.
    const auto will_drain = [&](const SideSample& sample) {
        return sample.is_gas_under_pressure && std::abs(sample.velocity[a]) <= sample.sound_speed;
    };
    if (is_open && std::any_of(samples.begin(), samples.end(), will_drain)) {
        return fmt::format(
            R"(beyond the "open" {} side is a vacuum, so the gas beside it will pour out; use )"
            R"("outflow" for a side that keeps the ambient gas{})",
            which, problem.scheme == Scheme::kRm2628 ? ", with the scheme classic or apic" : "");
    }
    if (is_open || !samples.empty()) return "";
    if (problem.is_supplied) {
        return fmt::format(
            "the {} side takes what lies beyond it from the regions, not from supplied particles, "
            "and so has vacuum there; add a region along it if that is wrong",
            which);
    }
    if (axis.is_outflow(end) || problem.listed.count > 0) return "";
    return fmt::format(
        R"(no region reaches the "absorbing" {} side, at {} = {:.6g} m, so waves will echo from )"
        R"(the free surface before it; lengthen the region, or use "open")",
        which, axis.name, end == 0 ? axis.lower : axis.upper);
}

}  // namespace

void choose_far_boundaries(Problem& problem) {
    if (problem.scheme == Scheme::kRm2628) return;
    for (int a = 0; a < problem.dimension(); ++a) {
        for (int end = 0; end < 2; ++end) {
            if (problem.axes[a].roles[end] != BoundaryRole::kFar) continue;
            const std::vector<SideSample> samples = sample_side(problem, a, end);
            const bool is_open =
                problem.grid_changes_left > 0 &&
                std::any_of(samples.begin(), samples.end(), [&](const SideSample& sample) {
                    return sample.velocity[a] != 0 || problem.gravity != Point{};
                });
            problem.axes[a].boundaries[end] = is_open ? Boundary::kOpen : Boundary::kWall;
        }
    }
}

std::vector<std::string> side_warnings(const Problem& problem, const std::string& source) {
    std::vector<std::string> warnings;
    for (int a = 0; a < problem.dimension(); ++a) {
        for (int end = 0; end < 2; ++end) {
            if (const std::string text = side_warning(problem, a, end); !text.empty())
                warnings.push_back(
                    fmt::format("{}: boundaries.{}: {}", source, problem.axes[a].name, text));
        }
    }
    return warnings;
}

AmbientFlow::AmbientFlow(const Problem& problem) : problem_(problem) {
    std::set<int> regions;
    for (int a = 0; a < problem.dimension(); ++a) {
        for (int end = 0; end < 2; ++end) {
            if (problem.axes[a].roles[end] != BoundaryRole::kFar) continue;
            for (const SideSample& sample : sample_side(problem, a, end)) {
                if (regions.empty() || sample.sound_speed < least_sound_)
                    least_sound_ = sample.sound_speed;
                if (regions.empty() || sample.density < least_density_)
                    least_density_ = sample.density;
                regions.insert(sample.region);
                fastest_wind_ =
                    std::max(fastest_wind_, std::sqrt(dot(sample.velocity, sample.velocity)));
            }
        }
    }
    regions_.assign(regions.rbegin(), regions.rend());
    if (regions_.empty()) return;
    double head = 0;
    for (int a = 0; a < problem.dimension(); ++a)
        head += std::abs(problem.gravity[a]) * problem.axes[a].greatest_side();
    fall_speed_ = ratio_or_zero(head, std::max(least_sound_, std::sqrt(head)));
    const Pattern pattern = even_pattern(problem.per_cell, problem.dimension());
    strata_ = std::floor(std::pow(pattern.count + 0.5, 1.0 / problem.dimension()));
    is_lattice_square_ = pattern.is_square(problem.dimension());
}

int AmbientFlow::fields() const {
    return has_wind() ? problem_.dimension() + 1 : fall_speed_ > 0 ? 1 : 0;
}

Point AmbientFlow::wind_in(const Vec<Index, 3>& cell) const {
    Point x{};
    for (int a = 0; a < problem_.dimension(); ++a) {
        const GridAxis& axis = problem_.axes[a];
        x[a] = axis.ruler().position(std::clamp(cell[a], 1, axis.cells), 0.5);
    }
    for (const int region : regions_) {
        if (region_holds(problem_, region, x))
            return velocity_of(problem_, problem_.regions[region], x);
    }
    return {};
}

double AmbientFlow::noise() const {
    constexpr double kClassicMach = 0.1;
    const double round_off =
        (problem_.mixed_precision ? 1e-5 : 1e-10) * (fastest_wind_ + least_sound_);
    return round_off +
           (problem_.scheme != Scheme::kApic && fields() > 0 ? kClassicMach * least_sound_ : 0);
}

double AmbientFlow::error_in(const Vec<Index, 3>& cell) const {
    // Twice or more what was measured. A few particles weigh the rings at the axis a little
    // wrongly, and a slow jet rises there.
    const double near_axis = problem_.curvature > 0 ? 12 / (1 + square(cell[0] / 4.0)) : 0;
    const double settling =
        fall_speed_ * ((is_lattice_square_ ? 0.05 : 1) + (0.4 + near_axis) / square(strata_));
    if (!has_wind()) return settling;
    const Point own = wind_in(cell);
    double squared = 0;
    for (int a = 0; a < problem_.dimension(); ++a) {
        for (const Index step : {-2, 2}) {  // the shape functions reach this far
            Vec<Index, 3> beside = cell;
            beside[a] += step;
            Point change = wind_in(beside);
            for (int b = 0; b < 3; ++b) change[b] -= own[b];
            squared = std::max(squared, dot(change, change));
        }
    }
    return settling + std::sqrt(squared);
}

}  // namespace ejecta::pic
