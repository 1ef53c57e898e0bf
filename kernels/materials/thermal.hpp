// Temperature and melting. No equation of state here has a temperature of its own, so it is the
// energy above a cold curve, over the specific heat.
#pragma once

#include "materials/eos/state.hpp"

namespace ejecta {

inline constexpr double kRoomTemperature = 293;

/// A smooth function of the compression, 1 - v / v0. It keeps its value beyond either end.
template <class Real>
struct CompressionCurve {
    static constexpr int kIntervals = 64;
    static constexpr double kMostCompression = 0.8;
    static constexpr int kMargin = 8;  ///< that `look_up` may read

    Vec<Real, kIntervals + 2 + 2 * kMargin> values{};

    [[nodiscard]] static constexpr double compression_at(int knot) {
        return kMostCompression * knot / kIntervals;
    }
    [[nodiscard]] Real& knot(int n) { return values[kMargin + n]; }

    template <class T>
    [[nodiscard]] EJECTA_HD T at(T compression) const {
        using Ints = std::conditional_t<std::is_arithmetic_v<T>, Index, decltype(T{} < T{})>;
        const T place = clamp(compression * static_cast<Real>(kIntervals / kMostCompression),
                              Real{0}, Real{kIntervals});
        const T below = floor(place);
        Vec<T, 2> ends;
        look_up<2>(&values[kMargin], 1, kIntervals, convert<Ints>(below), ends.data());
        return ends[0] + (place - below) * (ends[1] - ends[0]);
    }

    template <class To>
    [[nodiscard]] CompressionCurve<To> over(double unit) const {
        CompressionCurve<To> scaled;
        for (std::size_t n = 0; n < values.size(); ++n) scaled.values[n] = To(values[n] / unit);
        return scaled;
    }
};

/// Temperatures are in kelvin, whatever the units.
template <class Real>
struct Thermal {
    Real specific_heat = 0;     ///< zero if the material has no temperature
    Real cold_temperature = 0;  ///< on the cold curve: that of a room, or zero for a gas
    /// The energy on the isentrope from the unloaded state, over the square of the compression.
    CompressionCurve<Real> cold_curve;
    CompressionCurve<Real> melt_curve;  ///< all zeros if it never melts

    [[nodiscard]] EJECTA_HD bool has_temperature() const { return specific_heat > 0; }
    [[nodiscard]] EJECTA_HD bool melts() const { return melt_curve.values[melt_curve.kMargin] > 0; }

    template <class T>
    [[nodiscard]] EJECTA_HD T temperature(T compression, T energy) const {
        return cold_temperature + (energy - cold_energy(compression)) * (1 / specific_heat);
    }

    [[nodiscard]] EJECTA_HD Real energy_at(Real compression, Real temperature) const {
        return cold_energy(compression) + specific_heat * (temperature - cold_temperature);
    }

    template <class To>
    [[nodiscard]] Thermal<To> in(const eos::Units& units) const {
        return {To(specific_heat / units.energy()), To(cold_temperature),
                cold_curve.template over<To>(units.energy()), melt_curve.template over<To>(1)};
    }

private:
    template <class T>
    [[nodiscard]] EJECTA_HD T cold_energy(T compression) const {
        return square(max(compression, T{})) * cold_curve.at(compression);
    }
};

}  // namespace ejecta
