// Splitting, joining and coarsening affine particles. Each keeps mass, momentum, energy and the
// centre of mass.
#pragma once

#include "binning/columns.hpp"
#include "pic/apic/state.hpp"
#include "pic/grid/regrid.hpp"

namespace ejecta::pic::apic {

/// The generations that may descend from one particle: a 16-fold stretch along every axis, or more.
template <int D>
inline constexpr int kMostSplits = D == 3 ? 12 : 8;

/// Bit n is set if the particles with n splits left may split. Whole generations split or wait, so
/// that no part of the grid is favoured.
using Generations = int;
inline constexpr Generations kAllGenerations = (1 << kSplitDueFlag) - 1;

template <int D>
EJECTA_HD Index granted_offspring(int splits_left, Generations granted) {
    return ((granted >> splits_left % kSplitDueFlag) & 1) != 0 ? offspring<D>(splits_left) : 0;
}

/// The particles that each generation would add.
template <int D>
struct CountOffspring {
    static constexpr const char* kName = "count_offspring";
    const std::uint8_t* splits_left;

    EJECTA_HD Vec<double, kMostSplits<D> + 1> operator()(Index n) const {
        Vec<double, kMostSplits<D> + 1> counts;
        EJECTA_UNROLL
        for (int left = 0; left <= kMostSplits<D>; ++left)
            counts[left] = granted_offspring<D>(splits_left[n], 1 << left);
        return counts;
    }
};

template <int D>
struct FlagSplits {
    static constexpr const char* kName = "flag_splits";
    const std::uint8_t* splits_left;
    Generations granted;
    Index* added;

    EJECTA_HD void operator()(Index n) const {
        added[n] = granted_offspring<D>(splits_left[n], granted);
    }
};

/// Halves a particle across each axis that is due. One part keeps the slot and the id.
template <class Real, int D>
struct Split {
    static constexpr const char* kName = "split";
    GridIndex<D> grid_index;
    Particles<Real, D> particles;
    binning::Columns optional_fields;
    const Index* turn;  ///< of its first offspring, among all the new particles
    Generations granted;
    Index first_slot;
    std::uint64_t first_id;

    EJECTA_HD void operator()(Index n) const {
        const int due = particles.splits_left[n];
        if (granted_offspring<D>(due, granted) == 0) return;
        Index parts = 1;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            if ((due & (kSplitDueFlag << a)) == 0) continue;
            for (Index part = 0; part < parts; ++part)
                halve(part == 0 ? n : first_slot + turn[n] + part - 1, a,
                      turn[n] + parts + part - 1);
            parts *= 2;
        }
    }

private:
    EJECTA_HD void halve(Index slot, int a, Index twins_turn) const {
        auto p = binning::read(particles, slot);
        const Real apart =
            min(static_cast<Real>(p.length[a]) / 4,
                grid_index.to_wall(a, grid_index.coordinates(p.cell)[a], p.offset[a]) / 2);
        p.length[a] /= 2;
        p.mass /= 2;
        p.splits_left = static_cast<std::uint8_t>(max(p.splits_left % kSplitDueFlag - 1, 0));
        auto twin = p;
        twin.id = first_id + twins_turn;
        p.offset[a] -= apart;
        twin.offset[a] += apart;
        binning::write(particles, slot, p);
        binning::write(particles, first_slot + twins_turn, twin);
        optional_fields.split(slot, first_slot + twins_turn);
    }
};

/// The result does not depend on the order in which several are absorbed, but for round-off.
template <class Real, int D>
EJECTA_HD void absorb(Particle<binning::Values, Real, D>& into,
                      const Particle<binning::Values, Real, D>& other) {
    const Vec<Real, D> own_offset = into.offset;
    const double share = pic::absorb<Real, D>(into, other);
    const auto mix = [](Real& mine, Real theirs, double part) {
        auto mean = static_cast<double>(mine);
        const double lost = blend(mean, static_cast<double>(theirs), part);
        mine = static_cast<Real>(mean);
        return lost;
    };
    double heat = 0;
    for (int a = 0; a < D; ++a) {
        heat += mix(into.velocity[a], other.velocity[a], share) / 2;
        // The length of the uniform bar that has the pair's second moment.
        auto length_squared = static_cast<double>(square(into.length[a]));
        blend(length_squared, static_cast<double>(square(other.length[a])), share);
        length_squared +=
            12 * share * (1 - share) * square(static_cast<double>(other.offset[a] - own_offset[a]));
        into.length[a] = static_cast<float>(sqrt(length_squared));
    }
    for (int n = 0; n < D * D; ++n) heat += mix(into.gradient[n], other.gradient[n], share) / 8;
    double energy = into.fine_energy().exact();
    double volume = into.fine_volume().exact();
    blend(energy, other.fine_energy().exact(), share);
    blend(volume, other.fine_volume().exact(), share);
    into.set_energy(Compensated<Real>::from(energy + heat));
    into.set_volume(Compensated<Real>::from(volume));
    mix(into.viscous_work, other.viscous_work, share);
    mix(into.divergence, other.divergence, share * static_cast<double>(other.volume / into.volume));
    into.splits_left = static_cast<std::uint8_t>(
        max(into.splits_left % kSplitDueFlag, other.splits_left % kSplitDueFlag));
}

/// It must not split again at once, and may later split as far as its parts could have.
template <class Real, int D>
EJECTA_HD void finish_merge(Particle<binning::Values, Real, D>& joint, Index absorbed) {
    for (float& length : joint.length) length = min(length, 0.9F * kSplitLength);
    joint.splits_left =
        static_cast<std::uint8_t>(min(joint.splits_left + absorbed, kMostSplits<D>));
}

/// The gradient keeps its value per cell, and so its energy; the next step renews it.
template <class Real, int D>
EJECTA_HD void coarsen(Particle<binning::Values, Real, D>& p, const Coarsening<D>& change) {
    pic::coarsen<Real, D>(p, change);
    int left = p.splits_left % kSplitDueFlag;
    for (int a = 0; a < D; ++a) {
        p.length[a] /= static_cast<float>(change.factor(a));
        left += change.factor(a) - 1;
    }
    p.splits_left = static_cast<std::uint8_t>(min(left, kMostSplits<D>));
}

}  // namespace ejecta::pic::apic
