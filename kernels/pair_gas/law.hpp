#pragma once

#include "exec/inverse_root.hpp"
#include "force/laws.hpp"

namespace ejecta::pair_gas {

/// Each gives the tension over r, from the inverses of r and r².
struct ScaledLennardJones {
    double well_squared;  ///< of the distance of least energy
    double scale;

    template <class T>
    [[nodiscard]] EJECTA_HD T operator()(const Inverses<T>& inverse) const {
        return scale * force::LennardJones<double>::pull(well_squared * inverse.whole);
    }
};

struct TaperedPower {
    force::Power<double> power;
    double taper;  ///< one over the cutoff, or zero for none

    template <class T>
    [[nodiscard]] EJECTA_HD T operator()(const Inverses<T>& inverse) const {
        const T distance = 1 / inverse.root;
        return power.tension(distance) * square(1 - taper * distance) * inverse.root;
    }
};

template <class Bare, class T>
EJECTA_HD T shifted_pull(const Bare& bare, double shift, T squared) {
    const Inverses<T> inverse = inverses_of(squared);
    return bare(inverse) - shift * inverse.root;
}

/// The force and the energy both vanish at the cutoff, if there is one.
struct Law {
    std::variant<ScaledLennardJones, TaperedPower> bare;
    double cutoff;
    double tension_at_cutoff;
    Vec<force::Power<double>, 4> terms;  ///< the whole force as a sum of powers, for its energy
    double energy_at_cutoff;

    /// The tension over the distance. Points in one place do not act on each other.
    [[nodiscard]] EJECTA_HD double pull(double distance) const {
        return distance > 0 ? visit_held(bare,
                                         [&](const auto& own) {
                                             return shifted_pull(own, tension_at_cutoff,
                                                                 distance * distance);
                                         })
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
