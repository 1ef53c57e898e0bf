#pragma once

#include "materials/eos/state.hpp"

namespace ejecta::eos {

/// p = (gamma - 1) rho e
template <class Real>
struct IdealGas {
    Real gamma;

    template <class T>
    [[nodiscard]] EJECTA_HD EosState<T> at(T /*volume*/, T energy) const {
        const T flow_work = (gamma - 1) * energy;
        return {flow_work, gamma * flow_work};
    }

    [[nodiscard]] EJECTA_HD Real energy_at(Real /*volume*/, Real flow_work) const {
        return flow_work / (gamma - 1);
    }

    [[nodiscard]] EJECTA_HD Real solid_volume() const { return 0; }

    template <class To>
    [[nodiscard]] IdealGas<To> in(const Units& /*units*/) const {
        return {static_cast<To>(gamma)};
    }
};

}  // namespace ejecta::eos
