// Splitting, joining and coarsening affine particles. Each keeps mass, momentum, energy and the
// centre of mass.
#pragma once

#include "binning/columns.hpp"
#include "pic/apic/half_step.hpp"
#include "pic/apic/state.hpp"
#include "pic/grid/regrid.hpp"

namespace ejecta::pic::apic {

/// The generations that may descend from one particle: a 16-fold stretch along every axis, or more.
template <int D>
inline constexpr int kMostSplits = D == 3 ? 12 : 8;

/// Bit n is set if the particles with n splits left may split. Whole generations split or wait, so
/// that no part of the grid is favoured.
using Generations = int;

template <int D>
EJECTA_HD Index granted_offspring(int splits_left, Generations granted) {
    return ((granted >> splits_left % kSplitDueFlag) & 1) != 0 ? offspring<D>(splits_left) : 0;
}

/// By the splits that their parents have left.
using Offspring = Vec<Index, kMostSplits<3> + 1>;

/// The splits that a step's end has granted.
struct SplitGrant {
    Span groups;  ///< of kSplitGroup slots; empty if there is nothing to do
    Span parents;
    Generations generations = 0;
    std::uint64_t first_id = 0;
};

inline constexpr Index kSplitGroup = 32;

/// Calls `visit(slot)` for the particles of a group that are due.
template <class Visit>
EJECTA_HD void for_each_due(const std::uint8_t* splits_left, Span parents, Index group,
                            Visit visit) {
    const Index first = parents.first + group * kSplitGroup;
    const Index end = min(first + kSplitGroup, parents.end);
    std::uint8_t flags = 0;
    for (Index slot = first; slot < end; ++slot) flags |= splits_left[slot];
    if (flags < kSplitDueFlag) return;
    for (Index slot = first; slot < end; ++slot) {
        if (splits_left[slot] >= kSplitDueFlag) visit(slot);
    }
}

/// The particles that each generation would add.
template <int D>
struct CountOffspring {
    static constexpr const char* kName = "count_offspring";
    const std::uint8_t* splits_left;
    const Span* parents;
    const exec::Tally* tally;
    Offspring* counts;

    EJECTA_HD void operator()(Index group) const {
        if (tally->events[kSplitDue] == 0 || group >= groups_of(kSplitGroup, parents->size()))
            return;
        for_each_due(splits_left, *parents, group, [&](Index slot) {
            const int due = splits_left[slot];
            exec::add_atomically(&(*counts)[due % kSplitDueFlag], offspring<D>(due));
        });
    }
};

template <int D>
struct FlagSplits {
    static constexpr const char* kName = "flag_splits";
    const std::uint8_t* splits_left;
    const SplitGrant* grant;
    Index* added;

    EJECTA_HD void operator()(Index group) const {
        Index count = 0;
        for_each_due(splits_left, grant->parents, group, [&](Index slot) {
            count += granted_offspring<D>(splits_left[slot], grant->generations);
        });
        added[group] = count;
    }
};

/// Halves a particle across each axis that is due, and keys the parts. One keeps the slot and the
/// id.
template <class Real, int D>
struct Split {
    static constexpr const char* kName = "split";
    StepConstants<Real, D> constants;
    Particles<Real, D> particles;
    binning::Columns optional_fields;
    Index* keys;
    const SplitGrant* grant;
    const Index* first_turn;  ///< of a group's offspring, among all the new particles
    exec::Tally* tally;

    EJECTA_HD void operator()(Index group) const {
        Index turn = first_turn[group];
        for_each_due(particles.splits_left, grant->parents, group, [&](Index n) {
            const int due = particles.splits_left[n];
            if (granted_offspring<D>(due, grant->generations) == 0) return;
            const auto slot_of = [&](Index part) {
                return part == 0 ? n : grant->parents.end + turn + part - 1;
            };
            Index parts = 1;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                if ((due & (kSplitDueFlag << a)) == 0) continue;
                for (Index part = 0; part < parts; ++part)
                    halve(slot_of(part), a, turn + parts + part - 1);
                parts *= 2;
            }
            for (Index part = 0; part < parts; ++part) {
                const auto p = binning::read(particles, slot_of(part));
                const auto next = next_cell(constants, p);
                if (next.is_at_wall) exec::count_atomically(&tally->events[kMidpointAtWall]);
                keys[slot_of(part)] = next.key;
            }
            turn += parts - 1;
        });
    }

private:
    EJECTA_HD void halve(Index slot, int a, Index twins_turn) const {
        const GridIndex<D>& grid_index = constants.grid_index;
        const Index first_slot = grant->parents.end;
        auto p = binning::read(particles, slot);
        const Index coordinate = grid_index.coordinates(p.cell)[a];
        const Real apart = min(static_cast<Real>(p.length[a]) / 4,
                               grid_index.to_wall(a, coordinate, p.offset[a]) / 2);
        const CellSide<Real> cell = constants.has_uneven_cells()
                                        ? constants.cell_sides[a].template at<Real>(coordinate)
                                        : CellSide<Real>{};
        p.length[a] /= 2;
        p.mass /= 2;
        p.splits_left = static_cast<std::uint8_t>(max(p.splits_left % kSplitDueFlag - 1, 0));
        auto twin = p;
        twin.id = grant->first_id + twins_turn;
        p.offset[a] = cell.moved(p.offset[a], -apart);
        twin.offset[a] = cell.moved(twin.offset[a], apart);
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
