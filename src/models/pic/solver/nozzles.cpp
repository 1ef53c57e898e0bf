#include "models/pic/solver/nozzles.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ejecta/error.hpp"
#include "models/pic/input/pattern.hpp"
#include "models/pic/setup/geometry.hpp"

namespace ejecta::pic {

namespace {

bool depends_on(const Problem& problem, const Region& state, int variable) {
    return std::ranges::any_of(state.velocity, [&](Formula formula) {
        return std::ranges::any_of(std::span(problem.code).subspan(formula.first, formula.length),
                                   [&](const expression::Instruction& one) {
                                       return one.op == expression::Op::kVariable &&
                                              one.operand == variable;
                                   });
    });
}

}  // namespace

template <int D>
Nozzles<D>::Nozzles(const Problem& problem, double time)
    : problem_(problem),
      grid_index_(grid_index_of<D>(problem)),
      frame_(frame_of<D>(problem)),
      last_time_(time) {}

template <int D>
bool Nozzles<D>::add(const Seeder<D>& seeder, Index cell, int axis, int end, const Region& state) {
    const Vec<Index, D> at = grid_index_.coordinates(cell);
    const Point face = problem_.face_on_side(axis, end, {at[0], at[D / 2], at[D - 1]});
    Nozzle nozzle{cell, axis, end, &state, face, {}};
    const Pattern pattern = even_pattern(problem_.per_cell, D);
    for (Index point = 0; point < pattern.count; ++point) {
        Vec<Interval, D> extent;
        auto site = seeder.whole_site(at, pattern, point, extent);
        if (axis == 0) site.volume *= ring_growth(problem_.curvature, site.metres[0], face[0]);
        if (!is_in_obstacle(problem_, site.metres)) nozzle.lattice.push_back(site);
    }
    if (nozzle.lattice.empty()) return false;
    is_unsteady_ = is_unsteady_ || depends_on(problem_, state, axis);
    nozzles_.push_back(std::move(nozzle));
    travel_.push_back(0);
    return true;
}

template <int D>
EnteringState Nozzles<D>::state_at(const Nozzle& nozzle, Point x, double time) const {
    x[nozzle.axis] = time * problem_.units.time();
    EnteringState state = entering_state(problem_, *nozzle.state, x);
    if (state.fault.empty()) return state;
    throw InputError(fmt::format(
        "boundaries.{}: at the {} side and t = {:.6g} s, the inflow's {}; change the expression",
        problem_.axes[nozzle.axis].name, nozzle.end == 0 ? "low" : "high", x[nozzle.axis],
        state.fault));
}

template <int D>
void Nozzles<D>::aim(double time) {
    for (Nozzle& nozzle : nozzles_) {
        const Point velocity = state_at(nozzle, nozzle.face, time).velocity;
        for (int a = 0; a < D; ++a) nozzle.velocity[a] = velocity[a] / problem_.units.velocity;
    }
}

/// The points that have crossed as the lattice travelled, each in the state of when it did.
template <int D>
void Nozzles<D>::add_through(const Nozzle& nozzle, double before, double after, double time,
                             std::vector<InflowParticle<D>>& entered) const {
    const eos::Units& units = problem_.units;
    const auto from_side = [&](double offset) { return nozzle.end == 0 ? offset : 1 - offset; };
    for (const auto& site : nozzle.lattice) {
        const double first = from_side(site.offset[nozzle.axis]);
        for (auto copy = static_cast<int>(first + before) + 1; copy <= first + after; ++copy) {
            const double depth = first + after - copy;
            const EnteringState state = state_at(
                nozzle, site.metres, std::lerp(time, last_time_, depth / (after - before)));
            Seed<D> seed{site.offset,
                         state.density / units.density * site.volume,
                         nozzle.state->material,
                         {},
                         {},
                         0,
                         units.density / state.density,
                         state.energy / units.energy(),
                         site.length};
            seed.offset[nozzle.axis] = from_side(std::clamp(depth, 0x1p-24, 1.0));
            for (int a = 0; a < D; ++a) seed.velocity[a] = state.velocity[a] / units.velocity;
            entered.push_back({nozzle.cell, nozzle.cell, seed});
        }
    }
}

template <int D>
void Nozzles<D>::add_due(double time, std::vector<InflowParticle<D>>& entered) {
    for (std::size_t n = 0; n < nozzles_.size(); ++n) {
        const Nozzle& nozzle = nozzles_[n];
        const double side =
            frame_[nozzle.axis].side(nozzle.end == 0 ? 1 : grid_index_.cells[nozzle.axis]);
        const double speed = std::max((1 - 2 * nozzle.end) * nozzle.velocity[nozzle.axis], 0.0);
        const double after = travel_[n] + speed * (time - last_time_) / side;
        add_through(nozzle, travel_[n], after, time, entered);
        travel_[n] = after - std::floor(after);
    }
    last_time_ = time;
}

template class Nozzles<1>;
template class Nozzles<2>;
template class Nozzles<3>;

}  // namespace ejecta::pic
