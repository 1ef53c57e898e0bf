// The particle-to-grid transfer (P2G), here called the deposit: steps 2 and 3 in docs/method.md.
#pragma once

#include "pic/apic/half_step.hpp"
#include "pic/apic/pressure_relaxation.hpp"
#include "pic/apic/solid_fields.hpp"
#include "pic/grid/shape_functions.hpp"
#include "pic/tiles/tile_records.hpp"

namespace ejecta::pic::apic {

/// The sums that corners get beyond the first three: those of each phase, and then those of solids.
template <int D>
constexpr int more_corner_sums(bool two_phases, bool solids) {
    return (two_phases ? kPhaseFields : 0) + (solids ? 3 + kDeviatorEntries<D> : 0);
}

template <int D>
constexpr int corner_groups(bool two_phases, bool solids) {
    return 1 + groups_of(3, more_corner_sums<D>(two_phases, solids));
}

template <int D>
constexpr int tile_record_size(bool two_phases, bool solids) {
    return exec::TileRecord<D, 1>::corner_line(corner_groups<D>(two_phases, solids), 0);
}

inline constexpr int kEveryBody = -1;

/// Centres get mass and momentum. Corners get volume, and the pressure and the viscous pressure
/// times that; with `TwoPhases`, each phase's sums for its relaxation; and with `Solids`, those of
/// SolidGrid.
template <class Real, int D, bool TwoPhases, bool Solids = false>
struct Deposit {
    static constexpr const char* kName = "deposit";
    EJECTA_HOT_KERNEL;
    using Record = exec::TileRecord<D, corner_groups<D>(TwoPhases, Solids)>;
    /// As few as spill nothing.
    static constexpr int kMostRegisters = sizeof(Real) == 4  ? (Solids && D > 1 ? 128 : 96)
                                          : Solids || D == 3 ? 168
                                                             : 128;
    static constexpr int kStreamedBytes =
        binning::bytes_of<Particles<Real, D>>() +
        (Solids ? (3 * kDeviatorEntries<D> + D) * sizeof(Real) : 0);

    StepConstants<Real, D> constants;
    Particles<Real, D> particles;
    Real* half_step_work;  ///< by slot, for Move: using the very same number conserves energy
    SolidParticles<Real, D> solids{};
    DepositedStress<Real, D> deposited{};
    CrushFields<Real> crush{};
    int body = kEveryBody;                  ///< the only one to be summed
    const std::uint8_t* body_of = nullptr;  ///< by material

    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD auto stage(const Lanes& lanes,
                                       const typename Lanes::Sources& from) const {
        auto p = binning::gather(lanes, particles, from);
        if (body != kEveryBody) [[unlikely]] {
            lanes.for_each_value(p.material, [&](Index material, auto holds) {
                if (body_of[material] != body) p.mass = holds ? T{} : p.mass;
            });
        }
        const auto old_cell = [&] { return lanes.gather(particles.cell, from); };
        const Vec<T, D> inverse_side = constants.template inverse_sides<T>(
            [&] { return constants.grid_index.coordinates(old_cell()); });
        const Vec<T, D> fraction = locate_sorted(constants, p, inverse_side, old_cell).fraction;

        decltype(T{} < T{}) is_firm{};
        HalfStep<T> half;
        if constexpr (Solids) {
            is_firm = constants.materials.is_firm(lanes, p.material, p.volume);
            Weakening<T> weakening{lanes.gather(solids.damage, from)};
            if (crush.now != nullptr) {
                weakening.crush = lanes.gather(crush.now, from);
                weakening.half_step_crush =
                    weakening.crush + constants.dt() / 2 * lanes.gather(crush.rate, from);
            }
            half = predict_half_step(constants, lanes, p, inverse_side, constants.ambient_pressure,
                                     weakening);
        } else {
            half = predict_half_step(constants, lanes, p, inverse_side, constants.ambient_pressure);
        }
        lanes.store(half_step_work, half.gauge_work + constants.ambient_pressure * half.volume);

        [[maybe_unused]] T sound_squared;  // before the sums, which leave it too few registers
        if constexpr (TwoPhases)
            sound_squared = constants.materials.at(lanes, p.material, half.volume, half.energy)
                                .sound_speed_squared;

        exec::Contribution<T, D, Record::kCornerGroups> given;
        given.centre_weight = shape_functions_at<3>(fraction).along;
        given.corner_weight = shape_functions_at<2>(fraction).along;
        given.centre[0] = p.mass;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            given.centre[1 + a] = p.mass * velocity_at_own_centre(p, a, fraction);
            EJECTA_UNROLL
            for (int b = 0; b < D; ++b) given.slope[b][a] = p.mass * p.gradient[a * D + b];
        }
        given.corner[0] = {p.mass * half.volume, p.mass * half.gauge_work, p.mass * p.viscous_work};
        if constexpr (Solids) {
            const auto solid = binning::gather(lanes, solids, from);
            constexpr int kFirst = corner_groups<D>(TwoPhases, false);
            given.corner[kFirst] = where(is_firm, given.corner[0], {});
            given.corner[0] = where(is_firm, {}, given.corner[0]);
            given.corner.back() = {};
            EJECTA_UNROLL
            for (int n = 0; n < kDeviatorEntries<D>; ++n) {
                const T work = is_firm ? half.volume * (solid.stress[n] +
                                                        constants.dt() / 2 * solid.stress_rate[n])
                                       : T{};
                lanes.store(deposited.work[n], work);
                given.corner[kFirst + 1 + n / 3][n % 3] = p.mass * work;
            }
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) lanes.store(deposited.fraction[a], fraction[a]);
        }
        if constexpr (TwoPhases) {
            const Vec<T, kPhaseSums> own{given.corner[0][0], given.corner[0][1],
                                         p.mass * sound_squared};
            const auto is_condensed = constants.materials.solid_volume(lanes, p.material) > 0;
            given.corner[1] = where(is_condensed, {}, own);
            given.corner[2] = where(is_condensed && !is_firm, own, {});
        }
        return given;
    }

    template <class Streams>
    void name_streams(Streams& streams) const {
        auto wanted = particles;
        if (!constants.has_uneven_cells()) wanted.cell = nullptr;
        wanted.id = nullptr;
        wanted.length = {};
        wanted.splits_left = nullptr;
        binning::name_streams(streams, wanted, {});
        auto wanted_solids = solids;
        wanted_solids.plastic_strain = wanted_solids.ductile_damage = nullptr;
        binning::name_streams(streams, wanted_solids, {});
        streams.in_order(half_step_work);
        for (const Real* array : deposited.work) streams.in_order(array);
        for (const Real* array : deposited.fraction) streams.in_order(array);
    }
};

}  // namespace ejecta::pic::apic
