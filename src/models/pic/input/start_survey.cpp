#include "models/pic/input/start_survey.hpp"

#include <algorithm>
#include <cmath>

namespace ejecta::pic {

Point spread_point(int n) {
    // Roberts's sequence, from the powers of the root of x^4 = x + 1.
    Point point{0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
    for (double& x : point) {
        const double turns = 0.5 + n * x;
        x = turns - std::floor(turns);
    }
    return point;
}

bool region_holds(const Problem& problem, int region, const Point& x) {
    return problem.regions[region].shape.holds(problem.code.data(), problem.dimension(), x);
}

namespace {

int last_region_at(const Problem& problem, const Point& x) {
    auto region = static_cast<int>(problem.regions.size()) - 1;
    while (region != kVacuum && !region_holds(problem, region, x)) --region;
    return region;
}

RegionState state_of(const Problem& problem, const Region& own, int region, const Point& x) {
    const NamedMaterial& material = problem.materials[own.material];
    const double density = expression::evaluate(problem.code.data(), own.density, x).value;
    double energy = expression::evaluate(problem.code.data(), own.heat, x).value;
    switch (own.heat_kind) {
        case Region::Heat::kAtRest: energy = material.eos.rest_energy(1 / density); break;
        case Region::Heat::kPressure: energy = material.eos.energy_at(1 / density, energy); break;
        case Region::Heat::kTemperature:
            energy = material.energy_at_temperature(1 / density, energy);
            break;
        // It is spread over a mass that is not known yet.
        case Region::Heat::kTotalEnergy: energy = material.eos.least_energy(); break;
        case Region::Heat::kSpecificEnergy: break;
    }
    return {region, density, energy,
            material.eos.at(material.fresh_volume(1 / density, energy), energy)};
}

}  // namespace

int region_at(const Problem& problem, const Point& x) {
    const int region = last_region_at(problem, x);
    return region != kVacuum && problem.regions[region].is_obstacle() ? kVacuum : region;
}

bool is_in_obstacle(const Problem& problem, const Point& x) {
    return !problem.obstacles.empty() && last_region_at(problem, x) != region_at(problem, x);
}

std::optional<Box> box_round(const Problem& problem, const Shape& shape) {
    Box box{};
    for (int a = 0; a < problem.dimension(); ++a)
        box[a] = {problem.axes[a].lower, problem.axes[a].upper};
    const auto is_empty = [&](const Box& part) {
        return shape.cover(problem.code.data(), problem.dimension(), part) == Cover::kNone;
    };
    if (is_empty(box)) return std::nullopt;
    // Slices are pared off each side in turn, ever thinner.
    constexpr int kHalvings = 24;
    for (int halving = 1; halving <= kHalvings; ++halving) {
        for (int side = 0; side < 2 * problem.dimension(); ++side) {
            const GridAxis& axis = problem.axes[side / 2];
            const double thickness = std::ldexp(axis.upper - axis.lower, -halving);
            Interval& own = box[side / 2];
            if (own.high - own.low <= thickness) continue;
            Box slice = box;
            slice[side / 2] = side % 2 == 0 ? Interval{own.low, own.low + thickness}
                                            : Interval{own.high - thickness, own.high};
            if (is_empty(slice))
                (side % 2 == 0 ? own.low : own.high) += side % 2 == 0 ? thickness : -thickness;
        }
    }
    return box;
}

RegionState state_of_region(const Problem& problem, int region, const Point& x) {
    return state_of(problem, problem.regions[region], region, x);
}

Point velocity_of(const Problem& problem, const Region& region, const Point& x) {
    Point velocity{};
    for (int a = 0; a < problem.dimension(); ++a)
        velocity[a] = expression::evaluate(problem.code.data(), region.velocity[a], x).value;
    return velocity;
}

EnteringState entering_state(const Problem& problem, const Region& state, const Point& x) {
    const RegionState own = state_of(problem, state, kVacuum, x);
    const NamedMaterial& material = problem.materials[state.material];
    const double least = state.heat_kind == Region::Heat::kTemperature
                             ? material.energy_at_temperature(1 / own.density, 0)
                             : material.eos.least_energy();
    const Point velocity = velocity_of(problem, state, x);
    return {own.density, velocity, own.energy, std::sqrt(own.state.sound_speed_squared),
            !(own.density > 0 && std::isfinite(own.density)) ? "density is not finite and positive"
            : !std::isfinite(norm(velocity))                 ? "velocity is not finite"
            : !(own.energy >= least && std::isfinite(own.energy))
                ? "heat is not one that the material can have"
                : ""};
}

std::vector<RegionState> survey_regions(const Problem& problem) {
    constexpr int kSamples = 512;
    const auto count = static_cast<int>(problem.regions.size());
    std::vector<RegionState> samples;
    std::vector<bool> is_seen(count);
    for (int n = 0; n < kSamples; ++n) {
        Point x{};
        for (int a = 0; a < problem.dimension(); ++a)
            x[a] = std::lerp(problem.axes[a].lower, problem.axes[a].upper, spread_point(n)[a]);
        const int region = region_at(problem, x);
        if (region == kVacuum) continue;
        samples.push_back(state_of_region(problem, region, x));
        is_seen[region] = true;
    }
    for (int region = 0; region < count; ++region) {
        const Shape& shape = problem.regions[region].shape;
        if (!is_seen[region] && !problem.regions[region].is_obstacle() &&
            shape.kind != Shape::Kind::kEverywhere && region_holds(problem, region, shape.first))
            samples.push_back(state_of_region(problem, region, shape.first));
    }
    std::erase_if(samples, [](const RegionState& sample) {
        return !(sample.density > 0) || !std::isfinite(sample.density + sample.energy);
    });
    return samples;
}

double unbacked_energy(const Problem& problem, const RegionState& sample) {
    const Region& region = problem.regions[sample.region];
    const NamedMaterial& material = problem.materials[region.material];
    if (material.eos.solid_volume() == 0 || region.heat_kind == Region::Heat::kTotalEnergy)
        return 0;
    const double work =
        sample.state.flow_work +
        std::max(sample.state.tension_work, -material.cohesion.spall_strength / sample.density);
    const double elastic = ratio_or_zero(square(work), 2 * sample.state.sound_speed_squared);
    return std::max(elastic - std::abs(sample.energy - material.eos.least_energy()), 0.0);
}

double mean_unbacked_energy(const Problem& problem) {
    double mass = 0;
    double energy = 0;
    for (const RegionState& sample : survey_regions(problem)) {
        mass += sample.density;
        energy += sample.density * unbacked_energy(problem, sample);
    }
    return ratio_or_zero(energy, mass);
}

}  // namespace ejecta::pic
