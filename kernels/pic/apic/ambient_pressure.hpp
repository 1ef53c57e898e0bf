// A weak wave in a gas changes the pressure by less than single precision can hold. So in mixed
// precision the corners hold its excess over an ambient pressure, the least that the run began
// with. Far below that, the excess would be the poorer measure, and the ambient pressure becomes
// zero for good. In double precision it always is.
#pragma once

#include "pic/apic/state.hpp"

namespace ejecta::pic::apic {

inline constexpr int kMostAmbientOverPressure = 8;

/// Reports the inverse of the least pressure.
template <class Real, int D>
struct FindLeastPressure {
    static constexpr const char* kName = "find_least_pressure";
    MaterialTable<Real> materials;
    Particles<Real, D> particles;
    exec::Tally* tally;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto p = binning::load(lanes, particles);
        lanes.report_peak(
            magnitude(p.volume / materials.at(lanes, p.material, p.volume, p.energy).flow_work));
    }
};

}  // namespace ejecta::pic::apic
