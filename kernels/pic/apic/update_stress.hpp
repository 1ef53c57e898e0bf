// The particle update of solids, which follows Move. It writes their fields in the new order.
#pragma once

#include "materials/stress_update.hpp"
#include "pic/apic/handover.hpp"
#include "pic/apic/peak_pressure.hpp"
#include "pic/grid/shape_functions.hpp"

namespace ejecta::pic::apic {

template <class Real, int D>
struct UpdateStress {
    static constexpr const char* kName = "update_stress";
    EJECTA_HOT_KERNEL;
    static constexpr int kEntries = kDeviatorEntries<D>;
    static constexpr int kStreamedBytes =
        (3 * kEntries + 8 + D * (D - 1) + 2 * kResiduals<Real>)*sizeof(Real) + 2 * sizeof(Index) +
        1;
    StepConstants<Real, D> constants;
    SolidGrid<Real, D> grid;
    Particles<Real, D> moved;
    SolidParticles<Real, D> from;
    SolidParticles<Real, D> to;
    const Index* order;
    MovedPeaks<Real> peaks;
    HandedRates<Real, D> handed;
    const Real* crush;  ///< in the new order; or null

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto p = binning::load(lanes, moved);
        auto solid = binning::gather(lanes, from, lanes.sources(order));
        const auto window = lanes.window(p.cell);
        if (window.on_new_line) prefetch_grid(window);
        lanes.fetch_ahead(0, 1, 2);
        const auto deposited = DepositedStress<Real, D>::in(to);
        Vec<T, D> fraction;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) fraction[a] = lanes.load(deposited.fraction[a]);
        const ShapeFunctions<T, D, 2> weights = shape_functions_at<2>(fraction);

        Deformation<T, D> deformation{
            {}, {}, spin_of(p), constants.dt(), constants.status->next_guessed_dt};
        Deviator<T, D> work;
        EJECTA_UNROLL
        for (int n = 0; n < kEntries; ++n) {
            deformation.mean_rate[n] =
                interpolate(constants.grid_index, window, weights, grid.mean_rate()[n]);
            deformation.end_rate[n] =
                interpolate(constants.grid_index, window, weights, grid.end_rate[n]);
            work[n] = lanes.load(deposited.work[n]);
        }
        if (crush != nullptr) deformation.crush = lanes.load(crush);
        if (handed.is_handed != nullptr) take_handed_rates(lanes, deformation);
        // The laws see the energy without this work, so that they need not wait for it.
        const auto energy =
            p.fine_energy().plus(constants.dt() * contraction(work, deformation.mean_rate));
        lanes.store(moved.energy, energy.value);
        if constexpr (Compensated<T>::kIsSingle)
            lanes.store(moved.energy_residual[0], energy.residual);
        if (peaks.from != nullptr) {
            auto heated = p;
            heated.set_energy(energy);
            peaks.raise(
                constants, lanes, order, heated,
                constants.materials.at(lanes, p.material, p.volume, energy.value).flow_work);
        }

        lanes.fetch_ahead(1, 1, 2);
        solid.stress_rate = {};
        lanes.for_each_value(p.material, [&](Index which, auto holds) {
            const Material<Real>& material = constants.materials.table[which];
            if (!material.cohesion.is_present()) return;
            const SolidHistory<T, D> next = update_stress<Real, T, D>(
                material,
                {solid.stress, {}, solid.plastic_strain, solid.damage, solid.ductile_damage},
                deformation, p.fine_volume(), p.energy);
            solid = {where(holds, next.stress, solid.stress),
                     where(holds, next.stress_rate, solid.stress_rate),
                     holds ? next.plastic_strain : solid.plastic_strain,
                     holds ? next.damage : solid.damage,
                     holds ? next.ductile_damage : solid.ductile_damage};
        });
        binning::store(lanes, to, solid);
    }

    template <class Streams>
    void name_streams(Streams& streams) const {
        auto gathered = from;
        gathered.stress_rate = {};
        binning::name_streams(streams, gathered, {});
        SolidParticles<Real, D>::each([&](const char*, auto* array) { streams.in_order(array); },
                                      to);
        streams.in_order(moved.cell);
        streams.in_order(moved.material);
        streams.in_order(moved.volume);
        streams.in_order(moved.energy);
        for (const Real* residual : moved.volume_residual) streams.in_order(residual);
        for (const Real* residual : moved.energy_residual) streams.in_order(residual);
        for (int n = 0; n < D * D; ++n) {
            if (n / D != n % D) streams.in_order(moved.gradient[n]);
        }
    }

private:
    template <class Lanes, class T>
    EJECTA_HD void take_handed_rates(const Lanes& lanes, Deformation<T, D>& deformation) const {
        const auto is_own = lanes.load(handed.is_handed) != 0;
        if (!any(is_own)) [[likely]]
            return;
        EJECTA_UNROLL
        for (int n = 0; n < kEntries; ++n) {
            deformation.mean_rate[n] =
                is_own ? lanes.load(handed.mean[n]) : deformation.mean_rate[n];
            deformation.end_rate[n] = is_own ? lanes.load(handed.end[n]) : deformation.end_rate[n];
        }
    }

    template <class Window>
    EJECTA_HD void prefetch_grid(const Window& window) const {
        for (int corner = 0; corner < GridIndex<D>::kCorners; corner += 2) {
            const Distance distance = constants.grid_index.to_corner(corner);
            for (int n = 0; n < kEntries; ++n) {
                window.prefetch(grid.mean_rate()[n] + distance);
                window.prefetch(grid.end_rate[n] + distance);
            }
        }
    }

    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD Vec<T, D * D> spin_of(const Particle<Lanes, Real, D>& p) const {
        const Vec<T, D> inverse = constants.template inverse_sides<T>(
            [&] { return constants.grid_index.coordinates(p.cell); });
        Vec<T, D * D> spin{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            EJECTA_UNROLL
            for (int b = a + 1; b < D; ++b) {
                spin[a * D + b] =
                    (p.gradient[a * D + b] * inverse[b] - p.gradient[b * D + a] * inverse[a]) *
                    (constants.dt() / 2);
                spin[b * D + a] = -spin[a * D + b];
            }
        }
        return spin;
    }
};

}  // namespace ejecta::pic::apic
