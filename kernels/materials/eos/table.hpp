#pragma once

#include <vector>

#include "materials/eos/state.hpp"

namespace ejecta::eos {

/// Pressure over density, bilinear in density and energy, which is exact for an ideal gas. Below
/// the least density it keeps its value; past the other edges it goes on linearly.
template <class Real>
struct Table {
    /// The densities, the energies, and then a row of flow work for each density.
    const Real* numbers;
    int densities;
    int energies;
    Real volume0;
    Real sound_squared0;    ///< when unloaded; zero for a gas
    Real least_energy = 0;  ///< the first energy, if that is negative

    template <class T>
    [[nodiscard]] EJECTA_HD_BULKY EosState<T> at(T volume, T energy) const {
        const auto [flow_work, slope] =
            lane_by_lane([&](Real v, Real e) { return look_up(1 / v, e); }, volume, energy);
        // Never below the speed of an isothermal gas, where a table is rough or unstable.
        return without_tension(flow_work, max(slope, flow_work), sound_squared0,
                               1 - volume / volume0);
    }

    /// An overload, since GCC 12's `requires` does not see a default argument that is a vector.
    template <class T>
    [[nodiscard]] EJECTA_HD T gauge_work(Compensated<T> volume, Compensated<T> energy,
                                         Real ambient) const {
        return gauge_work(volume, energy, ambient, T{});
    }

    template <class T>
    [[nodiscard]] EJECTA_HD_BULKY T gauge_work(Compensated<T> volume, Compensated<T> energy,
                                               Real ambient, T least) const {
        const auto [value, residual] = lane_by_lane(
            [&](Real v, Real v_residual, Real e, Real e_residual) {
                const Compensated<Real> work =
                    fine_work(reciprocal<Real>({v, v_residual}), {e, e_residual});
                return Vec<Real, 2>{work.value, work.residual};
            },
            volume.value, volume.residual, energy.value, energy.residual);
        const auto is_borne = value + residual > least;
        return difference_of_products<T>(splat<T>(1),
                                         {is_borne ? value : least, is_borne ? residual : T{}},
                                         splat<T>(ambient), volume);
    }

    /// Whether a state lies within the table, but for round-off.
    template <class T>
    [[nodiscard]] EJECTA_HD auto holds(T volume, T energy) const {
        constexpr auto kSlack = static_cast<Real>(1e-6);
        const Real* energy_knots = numbers + densities;
        const Real least = energy_knots[0] - kSlack * (sound_squared0 + magnitude(energy_knots[0]));
        return volume * numbers[0] < 1 + kSlack && volume * numbers[densities - 1] > 1 - kSlack &&
               energy >= least && energy <= energy_knots[energies - 1];
    }

    [[nodiscard]] EJECTA_HD Real solid_volume() const { return volume0; }

    /// `place` keeps a vector where the result will be used, and returns its address there.
    template <class To, class Place>
    [[nodiscard]] Table<To> in(const Units& units, Place place) const {
        std::vector<To> scaled(densities + energies +
                               static_cast<std::size_t>(densities) * energies);
        for (std::size_t n = 0; n < scaled.size(); ++n) {
            scaled[n] =
                To(numbers[n] / (static_cast<int>(n) < densities ? units.density : units.energy()));
        }
        return {place(scaled),
                densities,
                energies,
                To(volume0 * units.density),
                To(sound_squared0 / units.energy()),
                To(least_energy / units.energy())};
    }

private:
    /// The interval that holds x, or the nearest one.
    [[nodiscard]] EJECTA_HD static int interval(const Real* knots, int count, Compensated<Real> x) {
        int low = 0;
        for (int high = count - 1; high - low > 1;) {
            const int middle = (low + high) / 2;
            if (x.minus({knots[middle]}) >= 0) {
                low = middle;
            } else {
                high = middle;
            }
        }
        return low;
    }

    /// Between four knots, the flow work is `work` + x (`by_density` + y `twist`) + y `by_energy`,
    /// with x and y measured from `density` and `energy`.
    struct Patch {
        Real density;
        Real energy;
        Real work;
        Real by_density;
        Real by_energy;
        Real twist;

        template <class Number>
        [[nodiscard]] EJECTA_HD Number at(Number its_density, Number its_energy) const {
            const Number x = its_density + Number{-density};
            const Number y = its_energy + Number{-energy};
            return Number{work} + y * Number{by_energy} +
                   x * (Number{by_density} + y * Number{twist});
        }
    };

    [[nodiscard]] EJECTA_HD Patch patch_at(Compensated<Real> density,
                                           Compensated<Real> energy) const {
        const Real* energy_knots = numbers + densities;
        const int i = interval(numbers, densities, density);
        const int j = interval(energy_knots, energies, energy);
        const Real per_density = density.value < numbers[0] ? 0 : 1 / (numbers[i + 1] - numbers[i]);
        const Real per_energy = 1 / (energy_knots[j + 1] - energy_knots[j]);
        const Real* thin = energy_knots + energies + i * energies + j;
        const Real* dense = thin + energies;
        const Real thin_rise = thin[1] - thin[0];
        return {numbers[i],
                energy_knots[j],
                thin[0],
                (dense[0] - thin[0]) * per_density,
                thin_rise * per_energy,
                (dense[1] - dense[0] - thin_rise) * per_density * per_energy};
    }

    /// The flow work, and the square of the sound speed.
    [[nodiscard]] EJECTA_HD Vec<Real, 2> look_up(Real density, Real energy) const {
        const Patch patch = patch_at({density}, {energy});
        const Real flow_work = patch.at(density, energy);
        const Real by_density = patch.by_density + (energy - patch.energy) * patch.twist;
        const Real by_energy = patch.by_energy + (density - patch.density) * patch.twist;
        return {flow_work, flow_work * (1 + by_energy) + density * by_density};
    }

    [[nodiscard]] EJECTA_HD Compensated<Real> fine_work(Compensated<Real> density,
                                                        Compensated<Real> energy) const {
        return patch_at(density, energy).at(density, energy);
    }
};

}  // namespace ejecta::eos
