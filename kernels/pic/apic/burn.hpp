// Programmed burn: a front spreads in straight lines from each point of detonation.
#pragma once

#include "pic/apic/state.hpp"
#include "pic/grid/detonation.hpp"
#include "pic/grid/frame.hpp"

namespace ejecta::pic::apic {

/// In place. Returns the energy that it has released.
template <class Real, int D>
struct Burn {
    static constexpr const char* kName = "burn";
    StepConstants<Real, D> constants;
    Frame<D> frame;
    Particles<Real, D> particles;
    Real* burnt;
    const Detonation* detonations;
    int count;

    EJECTA_HD Vec<double, 1> operator()(Index n) const {
        const eos::Explosive<Real>& explosive =
            constants.materials.table[particles.material[n]].explosive;
        if (!explosive.is_present() || burnt[n] >= 1) return {};
        auto p = binning::read(particles, n);
        const auto share =
            static_cast<Real>(share_at(p, static_cast<double>(explosive.detonation_speed)));
        if (share <= burnt[n]) return {};
        const Compensated<Real> before = p.fine_energy();
        p.set_energy(before.plus(explosive.heat * (share - burnt[n])));
        binning::write(particles, n, p);
        burnt[n] = share;
        return {static_cast<double>(p.mass) * (p.fine_energy().exact() - before.exact())};
    }

private:
    [[nodiscard]] EJECTA_HD double share_at(const Particle<binning::Values, Real, D>& p,
                                            double speed) const {
        const Vec<Index, D> at = constants.grid_index.coordinates(p.cell);
        double passed = 0;
        double side = 0;
        for (int a = 0; a < D; ++a) side = max(side, frame[a].side(at[a]));
        for (int k = 0; k < count; ++k) {
            const Detonation& own = detonations[k];
            double squared = 0;
            for (int a = 0; a < D; ++a)
                squared += square(frame[a].position(at[a], static_cast<double>(p.offset[a])) -
                                  own.place[a]);
            passed = max(passed, speed * (constants.status->time - own.time) -
                                     (own.is_everywhere ? 0 : sqrt(squared)));
        }
        return min(passed / (kBurningCells * side), 1.0);
    }
};

}  // namespace ejecta::pic::apic
