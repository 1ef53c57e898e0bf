// A particle beside a contact takes its body's velocities, and not the shared ones. The contact
// kernels work those out, and leave them for the hot kernels in arrays that are idle.
#pragma once

#include <algorithm>

#include "pic/apic/grid_to_particle.hpp"
#include "pic/apic/solid_fields.hpp"

namespace ejecta::pic::apic {

/// For Move, by slot, in the set that it will overwrite.
template <class T, int D>
struct HandedMotion {
    Taken<T, D> taken;
    Divergences<T> divergences;

    template <class Mask>
    EJECTA_HD void take_where(Mask holds, const HandedMotion& other) {
        const Taken<T, D>& own = other.taken;
        taken = {
            where(holds, own.velocity, taken.velocity), where(holds, own.gradient, taken.gradient),
            where(holds, own.mean_velocity, taken.mean_velocity), holds ? own.heat : taken.heat};
        divergences = {holds ? other.divergences.mean : divergences.mean,
                       holds ? other.divergences.viscous : divergences.viscous,
                       holds ? other.divergences.end : divergences.end};
    }

    /// Calls `visit(array, value)`.
    template <class Real, class Visit>
    EJECTA_HD void each(const Particles<Real, D>& spare, Visit visit) {
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            visit(spare.velocity[a], taken.velocity[a]);
            visit(spare.offset[a], taken.mean_velocity[a]);
        }
        EJECTA_UNROLL
        for (int n = 0; n < D * D; ++n) visit(spare.gradient[n], taken.gradient[n]);
        visit(spare.energy, taken.heat);
        visit(spare.volume, divergences.mean);
        visit(spare.mass, divergences.viscous);
        visit(spare.divergence, divergences.end);
    }
};

/// For UpdateStress, by slot, in the set that Move has finished with.
template <class Real, int D>
struct HandedRates {
    const std::uint8_t* is_handed = nullptr;  ///< null in a run with no contact
    Deviator<Real*, D> mean{};
    Deviator<Real*, D> end{};

    [[nodiscard]] static HandedRates in(const std::uint8_t* flags, const Particles<Real, D>& old) {
        Vec<Real*, 4 + D * D> idle{old.mass, old.volume, old.energy, old.divergence};
        std::copy(old.gradient.begin(), old.gradient.end(), idle.begin() + 4);
        HandedRates rates{flags};
        std::copy_n(idle.begin(), kDeviatorEntries<D>, rates.mean.begin());
        std::copy_n(idle.begin() + kDeviatorEntries<D>, kDeviatorEntries<D>, rates.end.begin());
        return rates;
    }
};

}  // namespace ejecta::pic::apic
