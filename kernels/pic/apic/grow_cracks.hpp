#pragma once

#include "exec/random.hpp"
#include "pic/apic/solid_fields.hpp"
#include "pic/grid/frame.hpp"

namespace ejecta::pic::apic {

/// In place, after UpdateStress. A particle draws its flaws in its first step, before it can split.
template <class Real, int D>
struct GrowCracks {
    static constexpr const char* kName = "grow_cracks";
    StepConstants<Real, D> constants;
    Frame<D> frame;
    Particles<Real, D> particles;
    SolidParticles<Real, D> solids;
    const Real* crush;  ///< or null
    damage::WeakestFlaw<Real*> flaws;

    EJECTA_HD void operator()(Index n) const {
        const Material<Real>& material = constants.materials.table[particles.material[n]];
        const damage::Weibull<Real>& law = material.flaws;
        const Real before = solids.damage[n];
        if (!law.is_present() || before >= 1) return;
        const auto p = binning::read(particles, n);
        damage::WeakestFlaw<Real> flaw{flaws.weakness[n], flaws.rank[n]};
        if (flaw.weakness == 0) {
            const Draw draw(law.seed, p.material, static_cast<Index>(p.id >> 32U),
                            static_cast<Index>(p.id));
            const Real width = width_of(p);
            flaw = law.draw(draw.uniform(), width * square(width));
            flaws.weakness[n] = flaw.weakness;
            flaws.rank[n] = flaw.rank;
        }

        const Real pressure = material.gauge_work(p.fine_volume(), p.fine_energy(), 0, before,
                                                  crush != nullptr ? crush[n] : 0) /
                              p.volume;
        const Real stiffness = (1 - before) * law.young_modulus;
        const Deviator<Real, D> stress = binning::read(solids, n).stress;
        const auto opens = [&](Real deviator) {
            return (deviator - pressure) * flaw.weakness > stiffness;
        };
        if (!opens(equivalent_stress(stress) * 2 / 3)) return;
        const Real greatest = greatest_principal(stress);
        if (!opens(greatest)) return;

        const Real after = law.grown(before, flaw, (greatest - pressure) / stiffness,
                                     2 * constants.dt() / width_of(p));
        solids.damage[n] = after;
        if (!material.cohesion.cracks_in_shear) return;
        EJECTA_UNROLL
        for (int k = 0; k < kDeviatorEntries<D>; ++k) {
            solids.stress[k][n] *= (1 - after) / (1 - before);
            solids.stress_rate[k][n] *= (1 - after) / (1 - before);
        }
    }

private:
    /// The particle counts as a cube, also along the axes that the grid lacks.
    [[nodiscard]] EJECTA_HD Real width_of(const Particle<binning::Values, Real, D>& p) const {
        Real measure = p.mass * p.volume;
        if (D < 3 && constants.curvature > 0) {
            constexpr double kNearest = 0.05;  // to the axis, in cells
            const Index column = constants.grid_index.coordinates(p.cell)[0];
            const auto radius =
                static_cast<Real>(max(frame[0].position(column, static_cast<double>(p.offset[0])),
                                      kNearest * frame[0].side(column)));
            measure /= constants.curvature == 2 ? square(radius) : radius;
        }
        return D == 1 ? measure : D == 2 ? sqrt(measure) : std::cbrt(measure);
    }
};

}  // namespace ejecta::pic::apic
