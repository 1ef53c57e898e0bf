// What a run with solids adds to the particles and to the grid. All is null in a run that has none.
#pragma once

#include "materials/deviator.hpp"
#include "pic/apic/state.hpp"

namespace ejecta::pic::apic {

/// The members of SolidHistory. They are optional fields, which the hot kernels know as a struct.
template <class Holder, class Real, int D>
struct SolidParticle {
    template <class Other>
    using As = SolidParticle<Other, Real, D>;
    using Value = Held<Holder, Real>;

    Deviator<Value, D> stress;
    Deviator<Value, D> stress_rate;
    Value plastic_strain;
    Value damage;
    Value ductile_damage;

    template <class Visit, class... Particles>
    static constexpr void each(Visit visit, Particles&... p) {
        binning::each_component<kDeviatorEntries<D>>(visit, "deviatoric_stress", p.stress...);
        binning::each_component<kDeviatorEntries<D>>(visit, "stress_rate", p.stress_rate...);
        visit("plastic_strain", p.plastic_strain...);
        visit("spall_damage", p.damage...);
        visit("ductile_damage", p.ductile_damage...);
    }
};

template <class Real, int D>
using SolidParticles = SolidParticle<binning::Arrays, Real, D>;

/// See materials/porosity.hpp. Both are null in a run with no porous matter.
template <class Real>
struct CrushFields {
    Real* now = nullptr;
    Real* rate = nullptr;  ///< predicts it at the middle of the next step
};

/// What Deposit leaves for UpdateStress, by slot, in the arrays that that will overwrite.
template <class Real, int D>
struct DepositedStress {
    Vec<Real*, D> fraction;
    Deviator<Real*, D> work;  ///< stress times volume: using the very same numbers conserves energy

    [[nodiscard]] EJECTA_HD static DepositedStress in(const SolidParticles<Real, D>& spare) {
        DepositedStress borrowed{{}, spare.stress_rate};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) borrowed.fraction[a] = spare.stress[a];
        return borrowed;
    }
};

/// At corners. Firm matter has sums of its own, and Grid has those of loose matter until
/// CornerStress has joined them.
template <class Real, int D>
struct SolidGrid {
    Vec<Real*, 3> firm_sums;    ///< as the first three of Grid
    Deviator<Real*, D> stress;  ///< times the volume, until CornerStress
    Deviator<Real*, D> end_rate;

    [[nodiscard]] EJECTA_HD bool is_present() const { return stress[0] != nullptr; }

    // From CornerStress on: what each kind's sums are multiplied by, and the first over the second.
    [[nodiscard]] EJECTA_HD Real* firm_weight() const { return firm_sums[0]; }
    [[nodiscard]] EJECTA_HD Real* loose_weight() const { return firm_sums[1]; }
    [[nodiscard]] EJECTA_HD Real* firm_over_loose() const { return firm_sums[2]; }
    /// From CornerStrainRate on.
    [[nodiscard]] EJECTA_HD const Deviator<Real*, D>& mean_rate() const { return stress; }
};

template <int D>
inline constexpr int kSolidFields = sizeof(SolidGrid<double, D>) / sizeof(double*);

}  // namespace ejecta::pic::apic
