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

template <class Real, int D>
struct FlagSplits {
    static constexpr const char* kName = "flag_splits";
    Particles<Real, D> particles;
    Index* flags;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        lanes.store(flags, lanes.load(particles.splits_left) / kSplitDueFlag);
    }
};

/// Halves a particle across its longest axis. One half keeps the slot and the id.
template <class Real, int D>
struct Split {
    static constexpr const char* kName = "split";
    GridIndex<D> grid_index;
    Particles<Real, D> particles;
    binning::Columns optional_fields;
    const Index* turn;  ///< among those that are due
    Index granted;
    Index first_slot;
    std::uint64_t first_id;

    EJECTA_HD void operator()(Index n) const {
        if (particles.splits_left[n] < kSplitDueFlag || turn[n] >= granted) return;
        auto p = binning::read(particles, n);
        const Vec<Index, D> at = grid_index.coordinates(p.cell);
        float longest = 0;
        for (const float length : p.length) longest = max(longest, length);
        Vec<Real, D> apart{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            if (p.length[a] != longest) continue;
            apart[a] =
                min(static_cast<Real>(longest) / 4, grid_index.to_wall(a, at[a], p.offset[a]) / 2);
            p.length[a] /= 2;
            longest = 0;
        }
        p.mass /= 2;
        p.splits_left -= kSplitDueFlag + 1;
        auto twin = p;
        twin.id = first_id + turn[n];
        for (int a = 0; a < D; ++a) {
            p.offset[a] -= apart[a];
            twin.offset[a] += apart[a];
        }
        binning::write(particles, n, p);
        binning::write(particles, first_slot + turn[n], twin);
        optional_fields.split(n, first_slot + turn[n]);
    }
};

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
        into.length[a] = min(static_cast<float>(sqrt(length_squared)), 0.9F * kSplitLength);
    }
    for (int n = 0; n < D * D; ++n) heat += mix(into.gradient[n], other.gradient[n], share) / 8;
    mix(into.energy, other.energy, share);
    into.energy += static_cast<Real>(heat);
    mix(into.viscous_work, other.viscous_work, share);
    mix(into.volume, other.volume, share);
    mix(into.divergence, other.divergence, share * static_cast<double>(other.volume / into.volume));
    const int left = max(into.splits_left % kSplitDueFlag, other.splits_left % kSplitDueFlag);
    into.splits_left = static_cast<std::uint8_t>(min(left + 1, kMostSplits<D>));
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
