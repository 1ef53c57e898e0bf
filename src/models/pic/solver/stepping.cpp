#include "models/pic/solver/stepping.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "modelling/support/drive.hpp"

namespace ejecta::pic {
namespace {

bool has_gas(const Problem& problem) {
    return std::any_of(
        problem.materials.begin(), problem.materials.end(),
        [](const NamedMaterial& material) { return material.eos.solid_volume() == 0; });
}

}  // namespace

StepRule step_rule(const Problem& problem) {
    const double side = problem.least_spacing();
    const double fall_speed = std::sqrt(std::sqrt(dot(problem.gravity, problem.gravity)) * side);
    // Cold matter at rest has no signal speed, yet needs a finite step; and a piston will drive a
    // shock into it that is faster than the piston.
    constexpr double kSlowest = 1e-12;
    const double outside_speed =
        std::max({fall_speed, problem.piston ? 2 * problem.piston->fastest : 0,
                  problem.inflow_bounds.signal_speed});
    // The affine scheme learns the divergence from its first steps, so they are short.
    const bool ramp = problem.scheme == Scheme::kApic;
    constexpr double kUsualCourant = 0.7;
    return {
        .reach = problem.courant * side / problem.units.length,
        .bearable_reach = std::max(problem.courant, kUsualCourant) * side / problem.units.length,
        .least_speed = std::max(kSlowest, outside_speed / problem.units.velocity),
        .fixed_step = problem.fixed_step / problem.units.time(),
        .first_fraction = ramp ? 0.12 : 1,
        .growth = ramp ? 1.2 : std::numeric_limits<double>::infinity(),
        .controller = problem.rm2628.controller};
}

double end_of_steady_piston(const Problem& problem, const SolverState& state) {
    constexpr double kNever = std::numeric_limits<double>::infinity();
    if (!problem.piston || problem.fixed_step > 0) return kNever;
    const StepRule rule = step_rule(problem);
    const double unit = problem.units.time();
    const double reach = (state.time + rule.allowed(state.allowed_step, 0)) * unit;
    const double until =
        Drive(problem.code.data(), problem.piston->speed).resolved_until(state.time * unit, reach);
    return until < reach ? until / unit : kNever;
}

void advance_piston(const Problem& problem, SolverState& state) {
    if (!problem.piston) return;
    for (const GridAxis& axis : problem.axes) {
        if (axis.roles[0] == BoundaryRole::kPiston)
            state.piston.position += state.piston.speed * state.step;
        if (axis.roles[1] == BoundaryRole::kPiston)
            state.piston.position -= state.piston.speed * state.step;
    }
    // The next step is not known yet, and is taken to be like the last.
    const double step =
        std::min(state.allowed_step, end_of_steady_piston(problem, state) - state.time);
    const double middle = (state.time + step / 2) * problem.units.time();
    state.piston.speed =
        expression::evaluate(problem.code.data(), problem.piston->speed, {middle, 0, 0}).value /
        problem.units.velocity;
}

double slowest_solid_sound_squared(const Problem& problem) {
    double slowest = 0;
    for (const NamedMaterial& material : problem.materials) {
        if (material.eos.solid_volume() == 0) continue;
        const double own = material.eos.at(material.eos.solid_volume(), 0.0).sound_speed_squared;
        slowest = slowest == 0 ? own : std::min(slowest, own);
    }
    return slowest / problem.units.energy();
}

double most_expansion_to_split(const Problem& problem) {
    // Thin vapour carries next to nothing, yet resolving it would take most of the steps. In a gas
    // it must split all the same, or its heavy particles would stir the gas without end.
    constexpr double kInVacuum = 16;
    return has_gas(problem) ? 0 : kInVacuum;
}

bool has_gas_and_condensed_matter(const Problem& problem) {
    return has_gas(problem) && slowest_solid_sound_squared(problem) > 0;
}

double negligible_share(const Problem& problem) {
    return problem.fixed_step == 0 && slowest_solid_sound_squared(problem) > 0
               ? problem.negligible_share
               : 0;
}

double sleep_threshold(const Problem& problem) {
    // Nothing can rest without a wall to bear its weight.
    for (int a = 0; a < problem.dimension(); ++a) {
        const Boundary below = problem.axes[a].boundaries[problem.gravity[a] < 0 ? 0 : 1];
        if (problem.gravity[a] != 0 && below != Boundary::kWall) return 0;
    }
    return problem.sleep_threshold;
}

Vec<Index, 3> merge_boxes(const Problem& problem) {
    Vec<Index, 3> boxes{1, 1, 1};
    for (int a = 0;; a = (a + 1) % problem.dimension()) {
        ++boxes[a];
        if (boxes[0] * boxes[1] * boxes[2] <= problem.per_cell) continue;
        --boxes[a];
        return boxes;
    }
}

}  // namespace ejecta::pic
