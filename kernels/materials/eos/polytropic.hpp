#pragma once

#include <limits>

#include "materials/eos/state.hpp"

namespace ejecta::eos {

/// p = K rho^gamma, whatever the energy. Shocks still heat it, but the heat adds no pressure.
template <class Real>
struct Polytropic {
    Real log_constant;  ///< K itself can be out of range for single precision
    Real gamma;
    Compensated<Real> ambient_volume{};  ///< at the ambient pressure, if there is one

    template <class T>
    [[nodiscard]] EJECTA_HD_BULKY EosState<T> at(T volume, T /*energy*/) const {
        const T flow_work = exp(log_constant - (gamma - 1) * log(volume));
        return {flow_work, gamma * flow_work};
    }

    template <class T>
    [[nodiscard]] EJECTA_HD_BULKY T gauge_work(Compensated<T> volume, Compensated<T> energy,
                                               Real ambient) const {
        const T plain = at(volume.value, energy.value).flow_work - ambient * volume.value;
        if (ambient == 0) return plain;
        const T strain =
            volume.minus({splat<T>(ambient_volume.value), splat<T>(ambient_volume.residual)}) /
            ambient_volume.value;
        return magnitude(strain) < Real{0.25}
                   ? ambient * volume.value * exp_minus_one(-gamma * log_one_plus(strain))
                   : plain;
    }

    /// The work of compressing it from nothing.
    [[nodiscard]] EJECTA_HD Real rest_energy(Real volume) const {
        return at(volume, Real{0}).flow_work / (gamma - 1);
    }

    [[nodiscard]] EJECTA_HD Real energy_at(Real volume, Real flow_work) const {
        constexpr auto kAgreement = static_cast<Real>(1e-6);
        const Real own = at(volume, Real{0}).flow_work;
        return magnitude(flow_work - own) <= kAgreement * own
                   ? rest_energy(volume)
                   : std::numeric_limits<Real>::quiet_NaN();
    }

    [[nodiscard]] EJECTA_HD Real solid_volume() const { return 0; }

    template <class To>
    [[nodiscard]] Polytropic<To> in(const Units& units) const {
        const double volume =
            exp((log_constant - log(units.ambient_pressure)) / gamma) * units.density;
        return {To(log_constant + (gamma - 1) * log(units.density) - log(units.energy())),
                To(gamma), Compensated<To>::from(units.ambient_pressure > 0 ? volume : 0)};
    }
};

}  // namespace ejecta::eos
