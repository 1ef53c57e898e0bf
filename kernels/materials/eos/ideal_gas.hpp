#pragma once

#include "materials/eos/state.hpp"

namespace ejecta::eos {

/// p = (gamma - 1) rho e
template <class Real>
struct IdealGas {
    Real gamma;
    Real gamma_residual = 0;  ///< see Compensated

    template <class T>
    [[nodiscard]] EJECTA_HD EosState<T> at(T /*volume*/, T energy) const {
        const T flow_work = (gamma - 1) * energy;
        return {flow_work, gamma * flow_work};
    }

    template <class T>
    [[nodiscard]] EJECTA_HD T gauge_work(Compensated<T> volume, Compensated<T> energy,
                                         Real ambient) const {
        return difference_of_products(splat<T>(gamma - 1), energy, splat<T>(ambient), volume) +
               gamma_residual * energy.value;
    }

    [[nodiscard]] EJECTA_HD Real energy_at(Real /*volume*/, Real flow_work) const {
        return flow_work / (gamma - 1);
    }

    [[nodiscard]] EJECTA_HD Real solid_volume() const { return 0; }

    template <class To>
    [[nodiscard]] IdealGas<To> in(const Units& /*units*/) const {
        const auto fine = Compensated<To>::from(gamma);
        return {fine.value, fine.residual};
    }
};

}  // namespace ejecta::eos
