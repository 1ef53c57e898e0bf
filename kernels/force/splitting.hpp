// Symplectic integrators, as kicks and drifts in turn that begin and end with a kick.
#pragma once

#include <cmath>
#include <numbers>

#include "exec/portable.hpp"

namespace ejecta::force {

enum class Integrator { kVerlet, kSaba2c, kBlanesMoan };

/// The lengths of time of one step's parts.
template <class Real>
struct Splitting {
    static constexpr int kMostDrifts = 6;
    int drifts;
    /// The first and last kicks use (da/dx) a in place of the acceleration a, and are times cubed.
    bool corrected;
    Vec<Real, kMostDrifts + 1> kick;
    Vec<Real, kMostDrifts> drift;
};

template <class Real>
[[nodiscard]] Splitting<Real> splitting_of(Integrator integrator, double dt) {
    const auto part = [dt](double share) { return static_cast<Real>(share * dt); };
    if (integrator == Integrator::kVerlet) return {1, false, {part(0.5), part(0.5)}, {part(1)}};
    if (integrator == Integrator::kSaba2c) {  // Laskar and Robutel, 2001
        const double c = (1 - std::numbers::inv_sqrt3) / 2;
        const Real corrector = part((2 - std::numbers::sqrt3) / 24 * dt * dt);
        return {3,
                true,
                {corrector, part(0.5), part(0.5), corrector},
                {part(c), part(1 - 2 * c), part(c)}};
    }
    // SRKN6b of Blanes and Moan, 2002
    constexpr double kB1 = 0.0829844064174052;
    constexpr double kB2 = 0.396309801498368;
    constexpr double kB3 = -0.0390563049223486;
    constexpr double kB4 = 1 - 2 * (kB1 + kB2 + kB3);
    constexpr double kA1 = 0.245298957184271;
    constexpr double kA2 = 0.604872665711080;
    constexpr double kA3 = 0.5 - kA1 - kA2;
    return {6,
            false,
            {part(kB1), part(kB2), part(kB3), part(kB4), part(kB3), part(kB2), part(kB1)},
            {part(kA1), part(kA2), part(kA3), part(kA3), part(kA2), part(kA1)}};
}

}  // namespace ejecta::force
