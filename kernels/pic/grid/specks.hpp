// Specks of vapour can be far hotter or faster than anything else, and would set the time step. So
// those that between them hold a negligible energy are left out of it. Their pressure and their
// viscosity are then limited to what the step can bear, which costs no energy and no momentum.
#pragma once

#include "exec/kernel.hpp"
#include "exec/math.hpp"

namespace ejecta::pic {

/// Condensed matter counts as vapour at this many times its unloaded volume.
inline constexpr int kVapourExpansion = 4;

/// The energy of the vapour whose signal speed is near the step's or over it, by that speed.
template <class Real>
struct Specks {
    static constexpr int kClasses = 24;
    static constexpr Real kClassRatio = static_cast<Real>(1.1);
    /// Over the step's own. The next step is at most 1.2 times as long, so no slower one matters.
    static constexpr Real kSlowest = 1 / (kClassRatio * kClassRatio);
    static constexpr Real kFastest = 8;  ///< about where the classes end
    static constexpr exec::Tally::Word kNegligible = 1 << 24;

    Real per_negligible_energy;               ///< zero if none is
    Real step_speed;                          ///< the signal speed that this step is meant for
    Real bearable_speed;                      ///< of sound. Only specks can have more
    Vec<exec::Tally::Word, kClasses> energy;  ///< whole numbers, so that their sum has no order

    EJECTA_HD void note(Real signal, Real own_energy) {
        int n = 0;
        for (Real edge = step_speed / kClassRatio; signal > edge && n < kClasses - 1;
             edge *= kClassRatio)
            ++n;
        const Real share = clamp(own_energy * per_negligible_energy, Real{0}, Real{2});
        exec::add_atomically(&energy[n], static_cast<exec::Tally::Word>(share * kNegligible));
    }

    constexpr void add(const Specks& other) {
        for (int n = 0; n < kClasses; ++n) energy[n] += other.energy[n];
    }

    /// Raises the peak to the signal speed that only negligible ones pass, and forgets them.
    EJECTA_HD void settle(exec::Tally& tally) {
        exec::Tally::Word faster = 0;
        int n = kClasses;
        while (n > 0 && faster <= kNegligible) faster += energy[--n];
        energy = {};
        if (faster <= kNegligible) return;
        Real speed = step_speed / kClassRatio;
        for (; n > 0; --n) speed *= kClassRatio;
        exec::raise_peak(&tally, speed);
    }
};

}  // namespace ejecta::pic
