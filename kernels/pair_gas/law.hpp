#pragma once

#include "force/laws.hpp"

namespace ejecta::pair_gas {

/// Each gives the tension from 1/r, which the force loops have to hand.
struct ScaledLennardJones {
    double well;  ///< the distance of least energy
    double scale;

    template <class T>
    [[nodiscard]] EJECTA_HD T operator()(T inverse) const {
        return scale * force::LennardJones<double>::tension_by_inverse(well * inverse);
    }
};

struct TaperedPower {
    force::Power<double> power;
    double taper;  ///< one over the cutoff, or zero for none

    template <class T>
    [[nodiscard]] EJECTA_HD T operator()(T inverse) const {
        return power.tension(1 / inverse) * square(1 - taper / inverse);
    }
};

/// The force and the energy both vanish at the cutoff, if there is one.
struct Law {
    std::variant<ScaledLennardJones, TaperedPower> bare;
    double cutoff;
    double tension_at_cutoff;
    Vec<force::Power<double>, 4> terms;  ///< the whole force as a sum of powers, for its energy
    double energy_at_cutoff;

    /// The tension over the distance.
    template <class Bare, class T>
    [[nodiscard]] EJECTA_HD T pull(const Bare& own, T inverse) const {
        return (own(inverse) - tension_at_cutoff) * inverse;
    }

    /// Points in one place do not act on each other.
    [[nodiscard]] EJECTA_HD double pull(double distance) const {
        return distance > 0
                   ? visit_held(bare, [&](const auto& own) { return pull(own, 1 / distance); })
                   : 0;
    }

    [[nodiscard]] EJECTA_HD double energy(double distance) const {
        double sum = -energy_at_cutoff;
        for (const force::Power<double>& term : terms)
            sum += term.strength != 0 ? term.energy(distance) : 0;
        return distance > 0 ? sum : 0;
    }
};

}  // namespace ejecta::pair_gas
