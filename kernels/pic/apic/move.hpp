// From the grid back to the particles: steps 5, 6 and 1 in docs/method.md.
#pragma once

#include "pic/apic/state.hpp"
#include "pic/weights.hpp"

namespace ejecta::pic::apic {

/// Sets the viscosity for the next step, and reports the signal speed that will limit it. `spread`
/// is the range of the divergence round the particle, which is small in smooth flow.

template <class Real, int D, class Lanes, class T = typename Lanes::Reals>
EJECTA_HD void prepare_next_step(const Setting<Real, D>& setting, Lanes& lanes,
                                 Particle<Lanes, Real, D>& p, T spread) {
    const T sound_squared =
        setting.materials.at(lanes, p.material, p.volume, p.energy).sound_speed_squared;
    const T jump = setting.least_side * p.divergence;
    const T limiter = min(spread / -p.divergence, Real{1});
    const T viscous = setting.viscous_speed(jump, sqrt(sound_squared), limiter);
    p.viscous_work = -viscous * jump;
    const T flow_speed = sqrt(dot(p.velocity, p.velocity)) + max(T{}, jump);
    lanes.report_peak(signal_speed(flow_speed, viscous, sound_squared) +
                      nan_unless_finite(p.energy + p.volume));
}

template <class Real, int D>
struct PrepareFirstStep {
    static constexpr const char* kName = "prepare_first_step";
    Setting<Real, D> setting;
    Particles<Real, D> particles;
    exec::Tally* tally;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        auto p = binning::load(lanes, particles);
        prepare_next_step(setting, lanes, p, typename Lanes::Reals{});
        lanes.store(particles.viscous_work, p.viscous_work);
    }
};

/// Updates the particles, and writes them in their new order.
template <class Real, int D>
struct Move {
    static constexpr const char* kName = "move";
    Setting<Real, D> setting;
    Grid<Real, D> grid;
    Particles<Real, D> from;
    Particles<Real, D> to;
    const Index* order;
    const Real* half_step_work;
    Real solid_sound_squared;  ///< the least among the condensed materials; zero if there are none
    Real most_expansion;  ///< over the unloaded volume, of a particle that may split; zero for any
    exec::Tally* tally;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes) const {
        auto p = binning::gather(lanes, from, lanes.sources(order));
        const auto place = locate_midpoint(setting, p);
        binning::prefetch(lanes, from, 0, 2);
        lanes.prefetch(order);
        const auto window = lanes.window(place.cell);
        const Stencil<T, D, 3> weights = stencil_at<3>(place.fraction);

        T heat{};
        decltype(T{} < T{}) reflected{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const T mean_velocity = transfer(a, lanes, window, weights, place.fraction, p, heat);
            const T free = p.offset[a] - place.shift[a] +
                           mean_velocity * (setting.dt() * setting.inverse_side[a]);
            p.offset[a] = setting.lattice.reflect(a, place.coordinate[a], free);
            // The potential energy that a reflection gains or loses comes out of the heat.
            heat += (p.offset[a] - free) * (setting.gravity[a] * setting.side[a]);
            reflected = reflected || p.offset[a] != free;
        }
        p.cell = place.cell;
        p.energy += heat;
        const T spread = compress(lanes, window, stencil_at<2>(place.fraction), p);
        binning::prefetch(lanes, from, 1, 2);
        prepare_next_step(setting, lanes, p, spread);
        stretch(lanes, p);

        lanes.report_event(kWallReflection, reflected);
        lanes.report_event(kNegativeEnergy, p.energy < 0);
        binning::store(lanes, to, p);
    }

private:
    static constexpr int kCentres = Lattice<D>::kCentres;
    static constexpr int kCorners = Lattice<D>::kCorners;

    /// Takes component `a` of the velocity and its gradient from the grid, and adds to `heat` the
    /// kinetic energy lost on the way there and back. Returns the grid's mean velocity over the
    /// step. Velocities are taken relative to the particle's own centre, so that neither a fast
    /// flow nor single precision costs digits.
    template <class Window, class T, class Lanes>
    EJECTA_HD T transfer(int a, const Lanes& lanes, const Window& window,
                         const Stencil<T, D, 3>& weights, const Vec<T, D>& fraction,
                         Particle<Lanes, Real, D>& p, T& heat) const {
        const T base = window.load(grid.new_velocity[a]);
        T at_own_centre = p.velocity[a];
        EJECTA_UNROLL
        for (int b = 0; b < D; ++b) {
            at_own_centre += p.gradient[a * D + b] * (Real{0.5} - fraction[b]);
        }

        T mean_misfit{};
        T mean_kept{};
        T mean_excess{};
        T lost_squared{};
        T excess_squared{};
        Vec<T, D> moment{};
        EJECTA_UNROLL
        for (int centre = 0; centre < kCentres; ++centre) {
            binning::prefetch(lanes, to, a * kCentres + centre, D * kCentres);
            const Index distance = setting.lattice.to_centre(centre);
            T brought = at_own_centre;
            EJECTA_UNROLL
            for (int b = 0; b < D; ++b) {
                if (digit(centre, 3, b) == 0) brought -= p.gradient[a * D + b];
                if (digit(centre, 3, b) == 2) brought += p.gradient[a * D + b];
            }
            const T misfit = brought - window.load(grid.velocity[a] + distance);
            const T kept = window.load(grid.retention + distance) * misfit;
            const T excess = window.load(grid.new_velocity[a] + distance) - base + kept;
            const T weighted_misfit = weights[centre] * misfit;
            const T weighted_kept = weights[centre] * kept;
            const T weighted_excess = weights[centre] * excess;
            mean_misfit += weighted_misfit;
            mean_kept += weighted_kept;
            mean_excess += weighted_excess;
            lost_squared += weighted_misfit * misfit - weighted_kept * kept;
            excess_squared += weighted_excess * excess;
            EJECTA_UNROLL
            for (int b = 0; b < D; ++b) {
                if (digit(centre, 3, b) == 0) moment[b] -= weighted_excess;
                if (digit(centre, 3, b) == 2) moment[b] += weighted_excess;
            }
        }

        Vec<T, D> gradient;
        EJECTA_UNROLL
        for (int b = 0; b < D; ++b) {
            gradient[b] = 4 * (moment[b] + (Real{0.5} - fraction[b]) * mean_excess);
            p.gradient[a * D + b] = gradient[b];
        }
        heat += (lost_squared + excess_squared - square(mean_excess)) / 2 - affine_energy(gradient);
        const T before = p.velocity[a] - mean_misfit;
        p.velocity[a] = base + mean_excess;
        return (before + p.velocity[a] - mean_kept) / 2;
    }

    /// Follows the particle's length along each axis, and asks for a split when one is too long.
    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void stretch(Lanes& lanes, Particle<Lanes, Real, D>& p) const {
        constexpr Real kShortest = 0x1p-10;
        constexpr Real kLongest = 2;
        T longest{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const T strain = p.gradient[a * D + a] * (setting.dt() * setting.inverse_side[a]);
            p.length[a] = clamp(p.length[a] * (1 + strain * (1 + strain / 2)), kShortest, kLongest);
            longest = max(longest, p.length[a]);
        }
        const auto left = p.splits_left & (kSplitDueFlag - 1);
        auto due = longest > static_cast<Real>(kSplitLength) && left > 0;
        if (most_expansion > 0 && any(due)) {
            due = due &&
                  p.volume < most_expansion * setting.materials.solid_volume(lanes, p.material);
        }
        p.splits_left = due ? left | kSplitDueFlag : left;
        lanes.report_event(kSplitDue, due);
    }

    /// Changes the volume, and does the work of that. Returns the spread of the new divergence.
    template <class Lanes, class Window, class T>
    EJECTA_HD T compress(Lanes& lanes, const Window& window, const Stencil<T, D, 2>& weights,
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
            const Index distance = setting.lattice.to_corner(corner);
            const T at_corner = window.load(grid.new_divergence + distance);
            least = min(least, at_corner);
            most = max(most, at_corner);
            new_divergence += weights[corner] * at_corner;
            mean_divergence += weights[corner] * window.load(grid.mean_divergence + distance);
            crowding += weights[corner] * window.load(grid.crowding + distance);
        }

        const T strain = setting.dt() * mean_divergence;
        const T predicted = half_step_growth(p.divergence, setting.dt());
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
            const T solid = setting.materials.solid_volume(lanes, p.material);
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
        const auto swells = in_gap && p.volume < setting.materials.solid_volume(lanes, p.material);
        const T load = min(work / solid_sound_squared, Real{1});
        p.volume += swells ? p.volume * kRate * load * (kClosed - crowding) : T{};
        lanes.report_event(kGapSwelling, swells);
    }
};

}  // namespace ejecta::pic::apic
