#include "models/pic/solver/ambient_layer.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "models/pic/input/pattern.hpp"
#include "models/pic/input/start_survey.hpp"
#include "models/pic/setup/seed_source.hpp"

namespace ejecta::pic {
namespace {

/// A seed's law, in the solver's units.
class SeedLaw {
public:
    SeedLaw(const Problem& problem, int material)
        : material_(problem.materials[material]), units_(problem.units) {}

    /// With a solid's tension, and the speed of its longitudinal waves.
    [[nodiscard]] eos::EosState<double> at(double volume, double energy) const {
        volume = material_.fresh_volume(volume / units_.density, energy * units_.energy());
        const Cohesion<double>& cohesion = material_.cohesion;
        const auto state = material_.eos.at(volume, energy * units_.energy());
        const double tension = max(state.tension_work, cohesion.least_pressure(0.0) * volume);
        return {(state.flow_work + tension) / units_.energy(),
                cohesion.wave_speed_squared(volume, state) / units_.energy()};
    }

    [[nodiscard]] double shear_modulus() const {
        return material_.cohesion.shear_modulus / units_.pressure();
    }
    [[nodiscard]] bool bears_tension() const { return material_.cohesion.spall_strength > 0; }

    /// After the volume has grown by the factor exp(strain), with no heat.
    [[nodiscard]] double energy_after(double volume, double energy, double strain) const {
        const double halfway = energy - at(volume, energy).flow_work * strain / 2;
        return energy - at(volume * std::exp(strain / 2), halfway).flow_work * strain;
    }

    /// Half the fundamental derivative, which is (gamma + 1) / 4 in a gas, however cold.
    [[nodiscard]] double steepening(double volume, double energy) const {
        constexpr double kStrain = -1e-4;
        if (at(volume, energy).sound_speed_squared == 0) energy = 1;
        const double squeezed =
            at(volume * std::exp(kStrain), energy_after(volume, energy, kStrain))
                .sound_speed_squared;
        const double slope =
            std::log(squeezed / at(volume, energy).sound_speed_squared) / (-2 * kStrain);
        return clamp((1 + slope) / 2, 0.5, 4.0);  // a law's kinks must not count
    }

private:
    const Material<double>& material_;
    eos::Units units_;
};

}  // namespace

template <int D>
AmbientLayer<D>::AmbientLayer(const Problem& problem)
    : problem_(problem), grid_index_(grid_index_of<D>(problem)), frame_(frame_of<D>(problem)) {
    if (!problem.has_outflow() && !problem.has(BoundaryRole::kAbsorbing)) return;
    Problem lasting = problem;
    if (problem.is_supplied) lasting.listed = {};
    const std::unique_ptr<exec::Device> host = exec::open_device("cpu", 1);
    const SeedSource<D> source(*host, lasting, grid_index_.nodes, SeedsFor::kSides);
    strata_ = even_pattern(problem.per_cell, D).strata;
    for (int a = 0; a < D; ++a) metrics_[a] = axis_metric(problem, a);
    for (int a = 0; a < D; ++a) {
        for (int end = 0; end < 2; ++end) {
            if (problem.axes[a].is_non_reflecting(end)) add_side(source.seeder(), a, end);
        }
    }
}

template <int D>
void AmbientLayer<D>::add_side(const Seeder<D>& seeder, int axis, int end) {
    using Kind = typename SideCell<D>::Kind;
    const exec::NodeBox<D> layer = centres_along(grid_index_, axis, end, 1);
    for (Index n = 0; n < layer.size(); ++n) {
        const Index node = layer.index(layer.place(n));
        const SidePart& part = problem_.side_part(axis, end, layer.place(n));
        const bool is_stretch = problem_.axes[axis].is_in_stretches(end);
        if (is_stretch && part.is_plain_wall()) continue;
        const bool is_obstructed = is_near_obstacle(layer.place(n));
        meets_obstacle_ = meets_obstacle_ || is_obstructed;
        const bool keeps_own = is_obstructed || part.role == BoundaryRole::kInflow ||
                               !grid_index_.real_cells().holds(layer.place(n));
        const Kind kind = keeps_own                               ? Kind::kOwnPressure
                          : part.role == BoundaryRole::kAbsorbing ? Kind::kAbsorbing
                                                                  : Kind::kOutflow;
        std::vector<Seed<D>> seeds;
        if (!keeps_own && part.role != BoundaryRole::kPlain)
            seeder.for_each_seed(node, [&](const Seed<D>& seed) { seeds.push_back(seed); });
        add_cell({node, 0, axis, end, kind, {}, {}}, std::move(seeds));
    }
}

template <int D>
bool AmbientLayer<D>::is_near_obstacle(const Vec<Index, D>& at) const {
    constexpr std::array kOffsets{-0.99, 0.01, 0.99, 1.99};
    for (int n = 0; n < power(4, D) && !problem_.obstacles.empty(); ++n) {
        Point x{};
        for (int a = 0; a < D; ++a) {
            const GridAxis& axis = problem_.axes[a];
            const double cells =
                std::clamp(at[a] - 1 + kOffsets[digit(n, 4, a)], 0.01, axis.cells - 0.01);
            x[a] = axis.ruler().position(1, cells);
        }
        if (is_in_obstacle(problem_, x)) return true;
    }
    return false;
}

/// From a corner to the place whose pressure it has in matter at rest: the centroid of its weights
/// on the usual lattice. A corner on a mirror settles to the pressure that bears its cell, whose
/// weight the affine scheme folds and the classic one does not.
template <int D>
double AmbientLayer<D>::centroid_offset(int a, Index corner) const {
    const GridAxis& axis = problem_.axes[a];
    const int side_end = corner == 1 ? 0 : 1;
    const bool is_mirror = (corner == 1 || corner == axis.cells + 1) &&
                           axis.boundaries[side_end] == Boundary::kWall &&
                           !axis.is_non_reflecting(side_end);
    if (is_mirror && problem_.scheme != Scheme::kApic) return 0;
    const double lever = (2 + (is_mirror ? -0.5 : 1) / square(strata_)) / 12;
    double weight = 0;
    double moment = 0;
    for (int end = 0; end < 2; ++end) {
        const Index cell = corner - 1 + end;
        if (!axis.is_periodic() && (cell < 1 || cell > axis.cells)) continue;
        const double side = axis.side(cell) / problem_.units.length;
        weight += side / 2;
        moment += (2 * end - 1) * square(side) * lever;
    }
    return moment / weight;
}

/// One coordinate of the place whose hydrostatic pressure would leave the cell at rest.
template <int D>
double AmbientLayer<D>::place_of_balance(const SideCell<D>& cell, int a) const {
    const Index at = grid_index_.coordinates(cell.node)[a];
    const auto read_at = [&](int end) {
        return frame_[a].position(at, end) + centroid_offset(a, at + end);
    };
    const Vec<double, 2> half{metrics_[a].half[0][at], metrics_[a].half[1][at]};
    if (a == cell.axis)
        return read_at(1 - cell.end) + cell.outwards() * (half[0] + half[1]) / metrics_[a].face[at];
    return (half[0] * read_at(0) + half[1] * read_at(1)) / (half[0] + half[1]);
}

template <int D>
Ambient<D> AmbientLayer<D>::ambient_of(const SideCell<D>& cell,
                                       const std::vector<Seed<D>>& seeds) const {
    const Vec<Index, D> at = grid_index_.coordinates(cell.node);
    const Vec<double, D> gravity = gravity_of<D>(problem_);
    Mixture<D> mean;
    double volume = 0;
    double work = 0;
    double stiffness = 0;
    double shear_stiffness = 0;
    double steepening = 0;
    bool bears_tension = false;
    for (const Seed<D>& seed : seeds) {
        const SeedLaw law(problem_, seed.material);
        const eos::EosState<double> state = law.at(seed.volume, seed.energy);
        mean.add(seed.mass, seed.velocity, seed.energy);
        volume += seed.mass * seed.volume;
        work += seed.mass * state.flow_work;
        for (int a = 0; a < D; ++a) {
            if (gravity[a] == 0) continue;
            // Ground hands all its weight down, and sinks for ever unless the face bears just that.
            const bool bears_ground = a == cell.axis && law.shear_modulus() > 0;
            const double place =
                bears_ground ? frame_[a].position(at[a], cell.end) : place_of_balance(cell, a);
            work += seed.mass * gravity[a] * (place - frame_[a].position(at[a], seed.offset[a]));
        }
        stiffness += seed.mass * state.sound_speed_squared;
        shear_stiffness += seed.mass * seed.volume * law.shear_modulus();
        bears_tension = bears_tension || law.bears_tension();
        steepening += seed.mass * law.steepening(seed.volume, seed.energy);
    }
    // Only a part of the face has matter behind it, if that is so of the cell.
    double space = mean_radial_weight(problem_.curvature, frame_[0].position(at[0], 0.5),
                                      frame_[0].side(at[0]));
    for (int a = 0; a < D; ++a) space *= frame_[a].side(at[a]);
    constexpr double kFull = 0.99;
    if (volume < kFull * space) volume = space;
    return {bears_tension ? work / volume : std::max(work / volume, 0.0),
            mean.mass / volume,
            std::sqrt(stiffness / mean.mass),
            steepening / mean.mass,
            mean.velocity,
            std::sqrt(shear_stiffness / mean.mass)};
}

template <int D>
void AmbientLayer<D>::add_cell(SideCell<D> cell, std::vector<Seed<D>> seeds) {
    cell.number = static_cast<Index>(cells_.size());
    if (!seeds.empty()) cell.ambient = ambient_of(cell, seeds);
    if (cell.kind == SideCell<D>::Kind::kOutflow && !seeds.empty()) {
        const Index column = grid_index_.coordinates(cell.node)[0];
        Mixture<D> mean;
        for (const Seed<D>& seed : seeds) mean.add(seed.mass, seed.velocity, seed.energy);
        std::set<double> depths;
        for (Seed<D>& seed : seeds) {
            depths.insert(seed.offset[cell.axis]);
            if (cell.axis == 0) {
                seed.mass *=
                    ring_growth(problem_.curvature, frame_[0].position(column, seed.offset[0]),
                                frame_[0].position(column, cell.end));
            }
            if (problem_.scheme != Scheme::kApic) {
                seed.velocity = mean.velocity;
                seed.energy = mean.energy;
            }
            seeds_.push_back(seed);
        }
        cell.depths.first = static_cast<Index>(depths_.size());
        depths_.insert(depths_.end(), depths.begin(), depths.end());
        cell.depths.end = static_cast<Index>(depths_.size());
        sources_.push_back({cell.ghost(grid_index_), mean.velocity, mean.energy});
    }
    first_seed_.push_back(seeds_.size());
    cells_.push_back(cell);
}

template <int D>
void AmbientLayer<D>::add_entering(std::vector<Entry<D>> entries,
                                   std::vector<InflowParticle<D>>& due) const {
    std::sort(entries.begin(), entries.end(),
              [](const Entry<D>& a, const Entry<D>& b) { return a.number < b.number; });
    for (const Entry<D>& entry : entries) {
        const SideCell<D>& cell = cells_[entry.number];
        for (std::size_t n = first_seed_[entry.number]; n < first_seed_[entry.number + 1]; ++n) {
            Seed<D> seed = seeds_[n];
            if (!entry.has_crossed(cell.axis, cell.end, seed.offset[cell.axis]) ||
                is_left_to_another_side(entry, seed))
                continue;
            for (int a = 0; a < D; ++a) {
                const double offset = seed.offset[a] + entry.after[a];
                seed.offset[a] = std::min(offset - std::floor(offset), 1 - 0x1p-24);
            }
            if (problem_.scheme == Scheme::kApic) meet_the_flow(entry, seed);
            due.push_back({cell.node, cell.ghost(grid_index_), seed});
        }
    }
}

/// Where two outflow sides meet, a point may cross both in one step.
template <int D>
bool AmbientLayer<D>::is_left_to_another_side(const Entry<D>& entry, const Seed<D>& seed) const {
    const SideCell<D>& cell = cells_[entry.number];
    const Vec<Index, D> at = grid_index_.coordinates(cell.node);
    for (int a = 0; a < cell.axis; ++a) {
        const int end = at[a] == 1 ? 0 : 1;
        if ((at[a] == 1 || at[a] == grid_index_.cells[a]) && problem_.axes[a].is_outflow(end) &&
            entry.has_crossed(a, end, seed.offset[a]))
            return true;
    }
    return false;
}

/// It has passed through the wave that the side sent out, and fills the same space.
template <int D>
void AmbientLayer<D>::meet_the_flow(const Entry<D>& entry, Seed<D>& seed) const {
    constexpr double kMostStrain = 0.5;
    const SideCell<D>& cell = cells_[entry.number];
    const double change = entry.velocity - cell.ambient.velocity[cell.axis];
    const double strain =
        std::clamp(ratio_or_zero(-cell.outwards() * change, cell.ambient.sound_speed), -kMostStrain,
                   kMostStrain);
    seed.velocity[cell.axis] += change;
    seed.energy = SeedLaw(problem_, seed.material).energy_after(seed.volume, seed.energy, strain);
    seed.volume *= std::exp(strain);
    seed.mass /= std::exp(strain);
}

template class AmbientLayer<1>;
template class AmbientLayer<2>;
template class AmbientLayer<3>;

}  // namespace ejecta::pic
