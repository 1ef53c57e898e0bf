// Gas beside condensed matter. Both take their corner's divergence, so the dense particles could
// not unload into the gas, and the surface would overshoot. Instead they trade volume until their
// pressures agree.
#pragma once

#include "pic/apic/state.hpp"

namespace ejecta::pic::apic {

/// What is summed at a corner, for its gas and then for its condensed matter.
enum PhaseSum : int { kPhaseVolume, kPhaseWork, kPhaseStiffness, kPhaseSums };
inline constexpr int kPhaseFields = 2 * kPhaseSums;
template <class Real>
using PhaseFields = Vec<Real*, kPhaseFields>;

/// What the trade comes to at each corner. All are null in a run that has none.
template <class Real>
struct Relaxation {
    Real* gas_strain;
    Real* condensed_strain;
    Real* heating;  ///< of the condensed matter, for each unit of its volume
};

/// The sums that are still there after it. Both are null in a run that has no such trade.
template <class Real>
struct GasAtCorners {
    const Real* volume;
    const Real* gauge_work;
};

/// The results may take the place of the sums.
template <class Real, int D>
struct RelaxPressures {
    static constexpr const char* kName = "relax_pressures";
    PhaseFields<Real> sums;
    Relaxation<Real> results;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& /*at*/) const {
        constexpr Real kMostCompression = 0.25;
        const T gas = lanes.load(sums[kPhaseVolume]);
        const T condensed = lanes.load(sums[kPhaseSums + kPhaseVolume]);
        const auto mean = [&](int phase, PhaseSum sum) {
            return ratio_or_zero(lanes.load(sums[phase * kPhaseSums + sum]),
                                 phase == 0 ? gas : condensed);
        };
        const T excess = mean(1, kPhaseWork) - mean(0, kPhaseWork);
        // The volume traded, over the product of the two: no power of a small volume is formed.
        const T free = ratio_or_zero(
            excess, mean(1, kPhaseStiffness) * gas + mean(0, kPhaseStiffness) * condensed);
        const T trade = gas > 0 && condensed > 0
                            ? clamp(free, -kMostCompression / gas, kMostCompression / condensed)
                            : T{};
        lanes.store(results.gas_strain, -trade * condensed);
        lanes.store(results.condensed_strain, trade * gas);
        lanes.store(results.heating, trade * gas * excess);
    }
};

}  // namespace ejecta::pic::apic
