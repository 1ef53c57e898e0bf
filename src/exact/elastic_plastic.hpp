// A piston in a solid with a constant yield stress: an elastic precursor, and then a plastic shock.
#pragma once

#include "materials/material.hpp"

namespace ejecta::exact {

/// The state behind a front.
struct SolidFront {
    double speed = 0;
    double density = 0;
    double velocity = 0;
    double stress = 0;  ///< along the axis, compression positive
    double energy = 0;
};

struct ElasticPlasticWaves {
    SolidFront precursor;
    SolidFront shock;

    [[nodiscard]] double stress(double x, double time) const {
        return x < shock.speed * time       ? shock.stress
               : x < precursor.speed * time ? precursor.stress
                                            : 0;
    }
};

/// The piston must be fast enough to make it yield, and too slow for the shock to overtake.
[[nodiscard]] ElasticPlasticWaves elastic_plastic_piston(const Material<double>& material,
                                                         double yield, double piston_speed);

}  // namespace ejecta::exact
