#pragma once

#include "pic/apic/state.hpp"

namespace ejecta::pic::apic {

/// `flow_work` is that of the particle's rounded state, which in single precision lacks small
/// strains.
template <class Real, int D, class Lanes, class T>
EJECTA_HD T raised_peak(const StepConstants<Real, D>& constants, const Lanes& lanes,
                        const Particle<Lanes, Real, D>& p, T flow_work, T peak) {
    if constexpr (Compensated<T>::kIsSingle)
        flow_work = constants.materials.gauge_work(lanes, p.material, p.fine_volume(),
                                                   p.fine_energy(), constants.ambient_pressure);
    return max(constants.ambient_pressure + flow_work / p.volume, peak);
}

/// For the kernel that is the last in a step to change the particles, and has them at hand.
template <class Real>
struct MovedPeaks {
    const Real* from = nullptr;  ///< null if it is not to move them
    Real* to = nullptr;

    template <int D, class Lanes, class T>
    EJECTA_HD void raise(const StepConstants<Real, D>& constants, Lanes& lanes, const Index* order,
                         const Particle<Lanes, Real, D>& p, T flow_work) const {
        lanes.store(to, raised_peak(constants, lanes, p, flow_work,
                                    lanes.gather(from, lanes.sources(order))));
    }
};

/// In place.
template <class Real, int D>
struct RaisePeakPressure {
    static constexpr const char* kName = "raise_peak_pressure";
    StepConstants<Real, D> constants;
    Particles<Real, D> particles;
    Real* peak;
    const Real* crush;  ///< or null

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto p = binning::load(lanes, particles);
        if (crush != nullptr) {
            const auto work = constants.materials.gauge_work(
                lanes, p.material, p.fine_volume(), p.fine_energy(), constants.ambient_pressure,
                typename Lanes::Reals{}, lanes.load(crush));
            lanes.store(peak, max(constants.ambient_pressure + work / p.volume, lanes.load(peak)));
            return;
        }
        const auto state = constants.materials.at(lanes, p.material, p.volume, p.energy);
        lanes.store(peak, raised_peak(constants, lanes, p, state.flow_work, lanes.load(peak)));
    }
};

}  // namespace ejecta::pic::apic
