#pragma once

#include "pic/apic/half_step.hpp"
#include "pic/apic/solid_fields.hpp"

namespace ejecta::pic::apic {

/// In place, once the volumes have changed.
template <class Real, int D>
struct CrushPores {
    static constexpr const char* kName = "crush_pores";
    StepConstants<Real, D> constants;
    Particles<Real, D> particles;
    CrushFields<Real> crush;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto p = binning::load(lanes, particles);
        const Real next_dt = constants.status->next_guessed_dt;
        T now = lanes.load(crush.now);
        T ahead = now;
        lanes.for_each_value(p.material, [&](Index which, auto holds) {
            const Material<Real>& material = constants.materials.table[which];
            if (!material.porosity.is_present()) return;
            const T compression = material.eos.compression(p.fine_volume());
            const T later =
                compression - (1 - compression) * half_step_strain(p.divergence, next_dt);
            now = holds ? max(material.porosity.crush_at(compression, p.energy), now) : now;
            ahead = holds ? max(material.porosity.crush_at(later, p.energy), now) : ahead;
        });
        lanes.store(crush.now, now);
        lanes.store(crush.rate, (ahead - now) * ratio_or_zero(Real{2}, next_dt));
    }
};

}  // namespace ejecta::pic::apic
