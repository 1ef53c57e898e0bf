// The particle update: the grid-to-particle transfer, and the change of volume and energy. Steps 7
// and 8 in docs/method.md.
#pragma once

#include "pic/apic/ambient_pressure.hpp"
#include "pic/apic/half_step.hpp"
#include "pic/apic/handover.hpp"
#include "pic/apic/next_step.hpp"
#include "pic/apic/peak_pressure.hpp"
#include "pic/apic/pressure_relaxation.hpp"

namespace ejecta::pic::apic {

/// Updates the particles, writes them in their new order, and finds their cells for the next step.
/// Unless the cells are `Uneven`, it reads no table of their sides.
template <class Real, int D, bool Uneven>
struct Move {
    static constexpr const char* kName = "move";
    EJECTA_HOT_KERNEL;
    static constexpr int kStreamedBytes =
        2 * binning::bytes_of<Particles<Real, D>>() + (Uneven ? 3 : 2) * sizeof(Index);
    /// So that a multiprocessor holds twelve warps or more, where that spills nothing.
    static constexpr int kMostRegisters = D == 3 && sizeof(Real) == 8   ? 255
                                          : D == 3 || sizeof(Real) == 8 ? 168
                                                                        : 128;
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;
    Relaxation<Real> relaxation;
    const Real* firm_over_loose;  ///< see SolidGrid
    Particles<Real, D> from;      ///< with the keys for their cells
    Particles<Real, D> to;
    Index* next_keys;
    const Index* old_cell;
    const Index* order;
    const Real* half_step_work;
    Real solid_sound_squared;  ///< the least among the condensed materials; zero if there are none
    Real most_expansion;  ///< over the unloaded volume, of a particle that may split; zero for any
    exec::Tally* tally;
    Specks<Real>* specks;
    MovedPeaks<Real> peaks;
    const std::uint8_t* is_handed;  ///< see HandedMotion; null in a run with no contact

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto sources = lanes.sources(order);
        auto p = binning::gather(lanes, from, sources);
        lanes.fetch_ahead(0, 1, 4);
        const auto old = [&] { return lanes.gather(old_cell, sources); };
        const auto place = locate_sorted(constants, p, leave_cell<T>(old, p), old);
        const auto window = lanes.window(p.cell);
        if (window.on_new_line) prefetch_grid(window);

        Taken<T, D> taken = take_velocity(
            lanes,
            SharedCentres<Real, D, typename Lanes::Window>{window, constants.grid_index, grid},
            place.fraction, p);
        if (const auto is_own = is_in_contact(lanes); any(is_own)) [[unlikely]]
            taken = handed(lanes, is_own, HandedMotion<T, D>{taken, {}}).taken;
        p.velocity = taken.velocity;
        p.gradient = taken.gradient;
        const T speed = sqrt(dot(p.velocity, p.velocity));
        const auto at = constants.grid_index.coordinates(p.cell);
        const auto inverse_side = drift(at, place.shift, taken.mean_velocity, p);
        T heat = taken.heat;
        if (constants.grid_index.has(Boundary::kWall)) heat += reflect(lanes, at, p);
        const auto next = next_cell(constants, p, at, inverse_side);
        lanes.report_event(kMidpointAtWall, next.is_at_wall);
        lanes.store(next_keys, next.key);
        const auto too_long = stretch(inverse_side, p);
        const T limiter =
            compress(lanes, window, shape_functions_at<2>(place.fraction), inverse_side, heat, p);
        request_split(lanes, p, too_long);

        lanes.fetch_ahead(3, 1, 4);
        const auto state =
            constants.materials.with_fastest_wave(lanes, p.material, p.volume, p.energy);
        p.viscous_work = prepare_next_step<Uneven>(constants, lanes, p, inverse_side, speed,
                                                   state.sound_speed_squared, limiter, specks);
        binning::stream(lanes, to, p);
        if (peaks.from != nullptr) peaks.raise(constants, lanes, order, p, state.flow_work);
    }

    template <class Streams>
    void name_streams(Streams& streams) const {
        if constexpr (Uneven) streams.gathered(old_cell);
        binning::name_streams(streams, from, to);
        streams.in_order(next_keys);
        streams.in_order(half_step_work);
    }

private:
    static constexpr int kCentres = GridIndex<D>::kCentres;
    static constexpr int kCorners = GridIndex<D>::kCorners;

    template <class T>
    using InverseSides = Vec<std::conditional_t<Uneven, T, Real>, D>;

    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD auto is_in_contact(const Lanes& lanes) const {
        return is_handed != nullptr ? lanes.load(is_handed) != 0 : T{} < T{};
    }

    template <class Lanes, class Mask, class T>
    [[nodiscard]] EJECTA_HD HandedMotion<T, D> handed(const Lanes& lanes, Mask is_own,
                                                      HandedMotion<T, D> motion) const {
        motion.each(
            to, [&](const Real* array, T& value) { value = is_own ? lanes.load(array) : value; });
        return motion;
    }

    /// Returns the old cell's inverse sides. Uneven cells leave the lengths in the solver's unit,
    /// until `drift`.
    template <class T, class OldCell, class Lanes>
    EJECTA_HD InverseSides<T> leave_cell(OldCell old, Particle<Lanes, Real, D>& p) const {
        if constexpr (Uneven) {
            const auto at = constants.grid_index.coordinates(old());
            Vec<T, D> inverse;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                const CellSide<T> cell = constants.cell_sides[a].template at<T, 2>(at[a]);
                inverse[a] = cell.inverse;
                p.length[a] *= cell.side;
            }
            return inverse;
        } else {
            return constants.inverse_side;
        }
    }

    /// Moves the particle, with its offset now from the cell `at`, whose inverse sides it returns.
    template <class Lanes, class T>
    EJECTA_HD InverseSides<T> drift(const Vec<typename Lanes::Ints, D>& at, const Vec<T, D>& shift,
                                    const Vec<T, D>& velocity, Particle<Lanes, Real, D>& p) const {
        InverseSides<T> inverse;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            if constexpr (Uneven) {
                const CellSide<T> cell = constants.cell_sides[a].template at<T>(at[a]);
                inverse[a] = cell.inverse;
                p.offset[a] =
                    cell.moved(p.offset[a] - shift[a], velocity[a] * (constants.dt() * inverse[a]));
                p.length[a] *= inverse[a];
            } else {
                inverse[a] = constants.inverse_side[a];
                p.offset[a] = p.offset[a] - shift[a] + velocity[a] * (constants.dt() * inverse[a]);
            }
        }
        return inverse;
    }

    /// One cell in each row along x that the stencils touch.
    template <class Window>
    EJECTA_HD void prefetch_grid(const Window& window) const {
        for (int centre = 0; centre < kCentres; centre += 3) {
            const Distance distance = constants.grid_index.to_centre(centre);
            window.prefetch(grid.smoothing + distance);
            for (int a = 0; a < D; ++a) {
                window.prefetch(grid.mean_velocity[a] + distance);
                window.prefetch(grid.velocity[a] + distance);
                window.prefetch(grid.new_velocity[a] + distance);
            }
        }
        for (int corner = 0; corner < kCorners; corner += 2) {
            const Distance distance = constants.grid_index.to_corner(corner);
            window.prefetch(grid.new_divergence + distance);
            window.prefetch(grid.mean_divergence + distance);
            window.prefetch(grid.viscous_divergence + distance);
            window.prefetch(grid.limited_divergence + distance);
            window.prefetch(grid.crowding + distance);
            if (firm_over_loose != nullptr) window.prefetch(firm_over_loose + distance);
        }
    }

    /// Returns the potential energy that the reflection has lost.
    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD T reflect(Lanes& lanes, const Vec<typename Lanes::Ints, D>& at,
                        Particle<Lanes, Real, D>& p) const {
        decltype(T{} < T{}) reflected{};
        T lost{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const T free = p.offset[a];
            p.offset[a] = constants.grid_index.reflect(a, at[a], free);
            const T bounce = p.offset[a] - free;
            lost += bounce *
                    (constants.gravity[a] * constants.template side_at_wall<Uneven>(a, bounce));
            reflected = reflected || p.offset[a] != free;
        }
        lanes.report_event(kWallReflection, reflected);
        return lost;
    }

    /// Follows the particle's length along each axis. Returns the flags of those that are too long.
    template <class Lanes, class T = typename Lanes::Reals, class I = typename Lanes::Ints>
    EJECTA_HD I stretch(const InverseSides<T>& inverse_side, Particle<Lanes, Real, D>& p) const {
        constexpr Real kShortest = 0x1p-10;
        constexpr Real kLongest = 2;
        I too_long{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const T strain = p.gradient[a * D + a] * (constants.dt() * inverse_side[a]);
            p.length[a] = clamp(p.length[a] * (1 + strain * (1 + strain / 2)), kShortest, kLongest);
            too_long = p.length[a] > static_cast<Real>(kSplitLength)
                           ? too_long | (kSplitDueFlag << a)
                           : too_long;
        }
        return too_long;
    }

    template <class Lanes, class I>
    EJECTA_HD void request_split(Lanes& lanes, Particle<Lanes, Real, D>& p, I too_long) const {
        const I left = p.splits_left & (kSplitDueFlag - 1);
        p.splits_left = left;
        if (!any(too_long != 0)) [[likely]]
            return;
        auto may_split = left > 0;
        if (most_expansion > 0) {
            may_split = may_split && p.volume < most_expansion * constants.materials.solid_volume(
                                                                     lanes, p.material);
        }
        p.splits_left = may_split ? left | too_long : left;
        lanes.report_event(kSplitDue, p.splits_left != left);
    }

    /// Changes the volume, and does the work of that. Returns the viscosity's limiter.
    template <class Lanes, class Window, class T>
    EJECTA_HD T compress(Lanes& lanes, const Window& window, const ShapeFunctions<T, D, 2>& weights,
                         const InverseSides<T>& inverse_side, T heat,
                         Particle<Lanes, Real, D>& p) const {
        constexpr Real kMostCrowding = 2;
        constexpr Real kLeastStrain = -0.75;
        Vec<T, kCorners> weight;
        EJECTA_UNROLL
        for (int corner = 0; corner < kCorners; ++corner) weight[corner] = weights[corner];
        // Firm matter keeps its volume: it neither trades it, nor swells into a gap, nor is capped.
        decltype(T{} < T{}) firm{};
        if (firm_over_loose != nullptr) {
            firm = constants.materials.is_firm(lanes, p.material, p.volume);
            EJECTA_UNROLL
            for (int corner = 0; corner < kCorners; ++corner)
                weight[corner] *=
                    firm ? constants.grid_index.at_corner(window, firm_over_loose, corner)
                         : splat<T>(1);
        }
        const auto interpolate = [&](const Real* field) {
            return pic::interpolate(constants.grid_index, window, weight, field);
        };
        const T shared_divergence = interpolate(grid.new_divergence);
        Divergences<T> divergence{interpolate(grid.mean_divergence),
                                  interpolate(grid.viscous_divergence), shared_divergence};
        const auto in_contact = is_in_contact(lanes);
        if (any(in_contact)) [[unlikely]]
            divergence = handed(lanes, in_contact, HandedMotion<T, D>{{}, divergence}).divergences;
        const T crowding = firm ? splat<T>(1) : interpolate(grid.crowding);
        const T half_strain = half_step_strain(p.divergence, constants.dt());
        const T half_growth = 1 + half_strain;
        const T work = lanes.load(half_step_work);
        T strain = constants.dt() * divergence.mean;
        heat -= constants.dt() * divergence.viscous * p.viscous_work;
        if (relaxation.heating != nullptr) {
            const auto condensed = constants.materials.solid_volume(lanes, p.material) > 0;
            strain += firm        ? T{}
                      : condensed ? interpolate(relaxation.condensed_strain)
                                  : interpolate(relaxation.gas_strain);
            heat +=
                condensed && !firm ? p.volume * half_growth * interpolate(relaxation.heating) : T{};
        }
        const T floored = max(kLeastStrain, strain * half_growth);
        lanes.report_event(kVolumeFloor, half_strain == static_cast<Real>(kLeastHalfStepStrain) ||
                                             floored == kLeastStrain);
        if constexpr (Compensated<T>::kIsSingle)
            lanes.report_event(kFarBelowAmbient, kMostAmbientOverPressure * work <
                                                     constants.ambient_pressure * p.volume);
        p.set_energy(p.fine_energy().plus(heat - strain * work));
        lanes.report_event(kNegativeEnergy,
                           !firm && p.energy < constants.materials.least_energy -
                                                   std::numeric_limits<Real>::epsilon());
        p.set_volume(p.fine_volume().plus(p.volume * floored));
        p.divergence = divergence.end * half_growth / (1 + floored);

        if (solid_sound_squared > 0)
            swell_into_gap(lanes, in_contact ? splat<T>(1) : crowding, divergence.mean,
                           work + p.viscous_work, inverse_side, p);

        // A stray particle would otherwise swell without limit.
        if (const auto crowded = crowding > kMostCrowding; any(crowded)) {
            const T solid = constants.materials.solid_volume(lanes, p.material);
            const auto capped = crowded && p.volume > solid;
            lanes.report_event(kVolumeCap, capped);
            p.volume = capped ? max(p.volume * kMostCrowding / crowding, solid) : p.volume;
        }
        return clamp(interpolate(grid.limited_divergence) / shared_divergence, Real{0}, Real{1});
    }

    /// Parts of one body stop each other while a gap still parts them. The few particles across the
    /// gap would then carry the whole load for ever, so they swell into it. Pressure that is not
    /// making them expand tells such a gap from a free surface.
    template <class Lanes, class T>
    EJECTA_HD void swell_into_gap(Lanes& lanes, T crowding, T divergence, T work,
                                  const InverseSides<T>& inverse_side,
                                  Particle<Lanes, Real, D>& p) const {
        constexpr auto kClosed = static_cast<Real>(0.9);
        constexpr auto kRate = static_cast<Real>(0.5);
        const auto in_gap = crowding < kClosed && divergence <= 0 && work > 0;
        if (!any(in_gap)) return;
        const auto swells =
            in_gap && p.volume < constants.materials.solid_volume(lanes, p.material);
        // About the speed that unloading would give it.
        const T speed = work / sqrt(solid_sound_squared + work);
        T rate = splat<T>(kRate * constants.dt() / constants.least_side);
        if constexpr (Uneven) rate = kRate * constants.dt() * largest(inverse_side);
        p.set_volume(
            p.fine_volume().plus(swells ? p.volume * (kClosed - crowding) * speed * rate : T{}));
        lanes.report_event(kGapSwelling, swells);
    }
};

}  // namespace ejecta::pic::apic
