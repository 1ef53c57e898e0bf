// The particle update: the grid-to-particle transfer, the change of volume and energy, and the
// artificial viscosity for the next step. Steps 5, 6 and 1 in docs/method.md.
#pragma once

#include "pic/apic/grid_to_particle.hpp"

namespace ejecta::pic::apic {

/// Returns the viscous work for the next step, and reports the signal speed that will limit it.
/// `spread` is the range of the divergence round the particle, which is small in smooth flow.
template <class Real, int D, class Lanes, class T = typename Lanes::Reals>
EJECTA_HD T prepare_next_step(const StepConstants<Real, D>& constants, Lanes& lanes,
                              const Particle<Lanes, Real, D>& p, T speed, T spread) {
    const T sound_squared =
        constants.materials.at(lanes, p.material, p.volume, p.energy).sound_speed_squared;
    const T jump = constants.least_side * p.divergence;
    const T limiter = min(spread / -p.divergence, Real{1});
    const T viscous = constants.viscosity.speed(jump, sqrt(sound_squared), limiter);

    const T flow_speed = speed + max(T{}, jump);
    lanes.report_peak(signal_speed(flow_speed, viscous, sound_squared) +
                      nan_unless_finite(p.energy + p.volume));
    return -viscous * jump;
}

template <class Real, int D>
struct PrepareFirstStep {
    static constexpr const char* kName = "prepare_first_step";
    StepConstants<Real, D> constants;
    Particles<Real, D> particles;
    exec::Tally* tally;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto p = binning::load(lanes, particles);
        const auto speed = sqrt(dot(p.velocity, p.velocity));
        lanes.store(particles.viscous_work,
                    prepare_next_step(constants, lanes, p, speed, typename Lanes::Reals{}));
    }
};

/// Updates the particles, and writes them in their new order.
template <class Real, int D>
struct Move {
    static constexpr const char* kName = "move";
    EJECTA_HOT_KERNEL;
    static constexpr int kStreamedBytes =
        2 * binning::bytes_of<Particles<Real, D>>() + sizeof(Index);
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;
    Particles<Real, D> from;  ///< with the keys for their cells
    Particles<Real, D> to;
    const Index* old_cell;
    const Index* order;
    const Real* half_step_work;
    Real solid_sound_squared;  ///< the least among the condensed materials; zero if there are none
    Real most_expansion;  ///< over the unloaded volume, of a particle that may split; zero for any
    exec::Tally* tally;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto sources = lanes.sources(order);
        auto p = binning::gather(lanes, from, sources);
        lanes.fetch_ahead(0, 1, 4);
        const auto place =
            locate_sorted(constants, p, [&] { return lanes.gather(old_cell, sources); });
        const auto window = lanes.window(p.cell);
        if (window.on_new_line) prefetch_grid(window);

        const auto taken =
            take_velocity(lanes, window, constants.grid_index, grid, place.fraction, p);
        p.velocity = taken.velocity;
        p.gradient = taken.gradient;
        p.energy += taken.heat;
        const T speed = sqrt(dot(p.velocity, p.velocity));
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            p.offset[a] = p.offset[a] - place.shift[a] +
                          taken.mean_velocity[a] * (constants.dt() * constants.inverse_side[a]);
        }
        if (constants.grid_index.has(Boundary::kWall)) reflect(lanes, p);
        const auto too_long = stretch(p);
        const T spread = compress(lanes, window, shape_functions_at<2>(place.fraction), p);
        request_split(lanes, p, too_long);
        lanes.report_event(kNegativeEnergy, p.energy < 0);

        // The divisions and roots come last, where a CPU overlaps them with the next gather.
        p.viscous_work = T{};
        binning::store(lanes, to, p);
        lanes.fetch_ahead(3, 1, 4);
        lanes.store(to.viscous_work, prepare_next_step(constants, lanes, p, speed, spread));
    }

    template <class Streams>
    void name_streams(Streams& streams) const {
        auto wanted = from;
        wanted.viscous_work = nullptr;
        binning::name_streams(streams, wanted, to);
    }

private:
    static constexpr int kCentres = GridIndex<D>::kCentres;
    static constexpr int kCorners = GridIndex<D>::kCorners;

    /// One cell in each row along x that the stencils touch.
    template <class Window>
    EJECTA_HD void prefetch_grid(const Window& window) const {
        window.prefetch(grid.most_retention);
        for (int centre = 0; centre < kCentres; centre += 3) {
            const Distance distance = constants.grid_index.to_centre(centre);
            for (int a = 0; a < D; ++a) {
                window.prefetch(grid.velocity[a] + distance);
                window.prefetch(grid.new_velocity[a] + distance);
            }
        }
        for (int corner = 0; corner < kCorners; corner += 2) {
            const Distance distance = constants.grid_index.to_corner(corner);
            window.prefetch(grid.new_divergence + distance);
            window.prefetch(grid.mean_divergence + distance);
            window.prefetch(grid.crowding + distance);
        }
    }

    /// The potential energy that a reflection gains or loses comes out of the heat.
    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void reflect(Lanes& lanes, Particle<Lanes, Real, D>& p) const {
        const auto at = constants.grid_index.coordinates(p.cell);
        decltype(T{} < T{}) reflected{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const T free = p.offset[a];
            p.offset[a] = constants.grid_index.reflect(a, at[a], free);
            p.energy += (p.offset[a] - free) * (constants.gravity[a] * constants.side[a]);
            reflected = reflected || p.offset[a] != free;
        }
        lanes.report_event(kWallReflection, reflected);
    }

    /// Follows the particle's length along each axis. Returns whether one is too long.
    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD auto stretch(Particle<Lanes, Real, D>& p) const {
        constexpr Real kShortest = 0x1p-10;
        constexpr Real kLongest = 2;
        T longest{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const T strain = p.gradient[a * D + a] * (constants.dt() * constants.inverse_side[a]);
            p.length[a] = clamp(p.length[a] * (1 + strain * (1 + strain / 2)), kShortest, kLongest);
            longest = max(longest, p.length[a]);
        }
        return longest > static_cast<Real>(kSplitLength);
    }

    template <class Lanes, class Mask>
    EJECTA_HD void request_split(Lanes& lanes, Particle<Lanes, Real, D>& p, Mask too_long) const {
        const auto left = p.splits_left & (kSplitDueFlag - 1);
        p.splits_left = left;
        if (!any(too_long)) [[likely]]
            return;
        auto due = too_long && left > 0;
        if (most_expansion > 0) {
            due = due &&
                  p.volume < most_expansion * constants.materials.solid_volume(lanes, p.material);
        }
        p.splits_left = due ? left | kSplitDueFlag : left;
        lanes.report_event(kSplitDue, due);
    }

    /// Changes the volume, and does the work of that. Returns the spread of the new divergence.
    template <class Lanes, class Window, class T>
    EJECTA_HD T compress(Lanes& lanes, const Window& window, const ShapeFunctions<T, D, 2>& weights,
                         Particle<Lanes, Real, D>& p) const {
        constexpr Real kMostCrowding = 2;
        constexpr Real kLeastGrowth = 0.25;
        T mean_divergence{};
        T new_divergence{};
        T crowding{};
        T least = window.load(grid.new_divergence);
        T most = least;
        EJECTA_UNROLL
        for (int corner = 0; corner < kCorners; ++corner) {
            const auto at = [&](const Real* field) {
                return constants.grid_index.at_corner(window, field, corner);
            };
            const T at_corner = at(grid.new_divergence);
            least = min(least, at_corner);
            most = max(most, at_corner);
            new_divergence += weights[corner] * at_corner;
            mean_divergence += weights[corner] * at(grid.mean_divergence);
            crowding += weights[corner] * at(grid.crowding);
        }

        const T strain = constants.dt() * mean_divergence;
        const T predicted = half_step_growth(p.divergence, constants.dt());
        const T half_growth = max(predicted, static_cast<Real>(kLeastHalfStepGrowth));
        const T work = lanes.load(half_step_work);
        const T unfloored = 1 + strain * half_growth;
        const T growth = max(kLeastGrowth, unfloored);
        lanes.report_event(kVolumeFloor, predicted < half_growth || unfloored < growth);
        p.energy -= strain * work;
        p.volume *= growth;
        p.divergence = new_divergence * half_growth / growth;

        if (solid_sound_squared > 0) swell_into_gap(lanes, crowding, mean_divergence, work, p);

        // A stray particle would otherwise swell without limit.
        if (const auto crowded = crowding > kMostCrowding; any(crowded)) {
            const T solid = constants.materials.solid_volume(lanes, p.material);
            const auto capped = crowded && p.volume > solid;
            lanes.report_event(kVolumeCap, capped);
            p.volume = capped ? max(p.volume * kMostCrowding / crowding, solid) : p.volume;
        }
        return most - least;
    }

    /// Bodies stop each other while a gap still parts them. The few particles across the gap would
    /// then carry the whole load for ever, so they swell into it. Pressure that is not making them
    /// expand tells such a gap from a free surface.
    template <class Lanes, class T>
    EJECTA_HD void swell_into_gap(Lanes& lanes, T crowding, T divergence, T work,
                                  Particle<Lanes, Real, D>& p) const {
        constexpr auto kClosed = static_cast<Real>(0.9);
        constexpr auto kRate = static_cast<Real>(0.1);
        const auto in_gap = crowding < kClosed && divergence <= 0 && work > 0;
        if (!any(in_gap)) return;
        const auto swells =
            in_gap && p.volume < constants.materials.solid_volume(lanes, p.material);
        const T load = min(work / solid_sound_squared, Real{1});
        p.volume += swells ? p.volume * kRate * load * (kClosed - crowding) : T{};
        lanes.report_event(kGapSwelling, swells);
    }
};

}  // namespace ejecta::pic::apic
