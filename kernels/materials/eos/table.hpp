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
    Real sound_squared0;  ///< when unloaded; zero for a gas

    template <class T>
    [[nodiscard]] EJECTA_HD_BULKY EosState<T> at(T volume, T energy) const {
        const auto [flow_work, slope] =
            lane_by_lane([&](Real v, Real e) { return look_up(1 / v, e); }, volume, energy);
        // Never below the speed of an isothermal gas, where a table is rough or unstable.
        return without_tension(flow_work, max(slope, flow_work), sound_squared0, volume0 / volume);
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
        return {place(scaled), densities, energies, To(volume0 * units.density),
                To(sound_squared0 / units.energy())};
    }

private:
    /// The interval that holds x, or the nearest one.
    [[nodiscard]] EJECTA_HD static int interval(const Real* knots, int count, Real x) {
        int low = 0;
        for (int high = count - 1; high - low > 1;) {
            const int middle = (low + high) / 2;
            if (knots[middle] <= x) {
                low = middle;
            } else {
                high = middle;
            }
        }
        return low;
    }

    [[nodiscard]] EJECTA_HD Vec<Real, 2> look_up(Real density, Real energy) const {
        const Real* energy_knots = numbers + densities;
        const int i = interval(numbers, densities, density);
        const int j = interval(energy_knots, energies, energy);
        const Real density_step = numbers[i + 1] - numbers[i];
        const Real energy_step = energy_knots[j + 1] - energy_knots[j];
        const Real x = max((density - numbers[i]) / density_step, Real{0});
        const Real y = (energy - energy_knots[j]) / energy_step;
        const Real* thin = energy_knots + energies + i * energies + j;
        const Real* dense = thin + energies;

        const Real thin_rise = thin[1] - thin[0];
        const Real dense_rise = dense[1] - dense[0];
        const Real at_thin = thin[0] + y * thin_rise;
        const Real across = dense[0] + y * dense_rise - at_thin;
        const Real flow_work = at_thin + x * across;
        const Real by_density = density < numbers[0] ? 0 : across / density_step;
        const Real by_energy = (thin_rise + x * (dense_rise - thin_rise)) / energy_step;
        return {flow_work, flow_work * (1 + by_energy) + density * by_density};
    }
};

}  // namespace ejecta::eos
