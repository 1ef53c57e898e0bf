// Gas beside condensed matter. Both take their corner's divergence, so the dense particles could
// not unload into the gas, and the surface would overshoot. Instead they trade volume until their
// pressures agree.
#pragma once

#include "pic/apic/state.hpp"
#include "pic/grid/boundary_conditions.hpp"
#include "pic/grid/node_sums.hpp"
#include "pic/grid/shape_functions.hpp"

namespace ejecta::pic::apic {

/// What is summed at a corner, for its gas and then for its condensed matter.
enum PhaseSum : int { kPhaseVolume, kPhaseWork, kPhaseStiffness, kPhaseSums };
inline constexpr int kPhaseFields = 2 * kPhaseSums;

/// What the trade comes to at each corner. All are null in a run that has none.
template <class Real>
struct Relaxation {
    Real* gas_strain;
    Real* condensed_strain;
    Real* heating;  ///< of the condensed matter, for each unit of its volume
};

template <class Real, int D>
struct DepositPhases {
    static constexpr const char* kName = "deposit_phases";
    static constexpr int kCorners = GridIndex<D>::kCorners;
    static constexpr int kNodes = 2 * kCorners;
    static constexpr bool kFixedNodes = true;
    static constexpr int kSums = kPhaseSums;
    static constexpr int kPhase = D + kSums;  // staged after the fractions and what is summed
    static constexpr int kTerms = kPhase + 1;

    StepConstants<Real, D> constants;
    Particles<Real, D> particles;

    template <class T>
    struct Node {
        Vec<Parabola<T>, D> weight;
        T phase;
    };

    [[nodiscard]] EJECTA_HD static constexpr int nodes() { return kNodes; }

    template <class T, class I>
    [[nodiscard]] EJECTA_HD static Node<T> node(I number) {
        Node<T> result;
        result.phase = convert<T>(number / kCorners);
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) result.weight[a] = corner_parabola<T>(digit(number, 2, a));
        return result;
    }

    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD Vec<T, kTerms> stage(const Lanes& lanes,
                                                 const typename Lanes::Sources& from) const {
        const auto p = binning::gather(lanes, particles, from);
        const auto place =
            locate_sorted(constants, p, [&] { return lanes.gather(particles.cell, from); });
        const HalfStep<T> half = predict_half_step(constants, lanes, p, constants.ambient_pressure);
        Vec<T, kTerms> terms;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) terms[a] = place.fraction[a];
        terms[D + kPhaseVolume] = p.mass * half.volume;
        terms[D + kPhaseWork] = p.mass * half.gauge_work;
        terms[D + kPhaseStiffness] =
            p.mass *
            constants.materials.at(lanes, p.material, half.volume, half.energy).sound_speed_squared;
        terms[kPhase] = constants.materials.solid_volume(lanes, p.material) > 0 ? splat<T>(1) : T{};
        return terms;
    }

    template <class T>
    EJECTA_HD static void add(const Vec<Real, kTerms>& terms, const Node<T>& node,
                              Vec<T, kSums>& sums) {
        const T weight =
            node.phase == terms[kPhase] ? product_weight<T, D>(node.weight, terms) : T{};
        EJECTA_UNROLL
        for (int k = 0; k < kSums; ++k) sums[k] += weight * terms[D + k];
    }
};

template <class Real, int D>
struct GatherPhases {
    static constexpr const char* kName = "gather_phases";
    GridIndex<D> grid_index;
    const Index* start;
    const Real* cell_sums;
    Vec<Real*, kPhaseFields> sums;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& /*at*/) const {
        constexpr int kNodes = DepositPhases<Real, D>::kNodes;
        EJECTA_UNROLL
        for (int phase = 0; phase < 2; ++phase) {
            const auto own = gather_from_cells<2, kPhaseSums>(lanes, grid_index, start,
                                                              cell_sums + phase * kNodes / 2,
                                                              kNodes, kNodes * kPhaseSums);
            EJECTA_UNROLL
            for (int k = 0; k < kPhaseSums; ++k) lanes.store(sums[phase * kPhaseSums + k], own[k]);
        }
    }
};

template <class Real>
struct JoinPhaseImages {
    static constexpr const char* kName = "join_phase_images";
    Halo corners;
    Vec<Real*, kPhaseFields> sums;

    EJECTA_HD void operator()(Index n) const {
        EJECTA_UNROLL
        for (int k = 0; k < kPhaseFields; ++k) corners[n].join(sums[k]);
    }
};

/// The results may take the place of the sums.
template <class Real, int D>
struct RelaxPressures {
    static constexpr const char* kName = "relax_pressures";
    Vec<Real*, kPhaseFields> sums;
    Relaxation<Real> results;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& /*at*/) const {
        constexpr Real kMostCompression = 0.25;
        const T gas = lanes.load(sums[kPhaseVolume]);
        const T condensed = lanes.load(sums[kPhaseSums + kPhaseVolume]);
        const auto mean = [&](int phase, PhaseSum sum) {
            return ratio_or_zero(lanes.load(sums[phase * kPhaseSums + sum]),
                                 phase == 0 ? gas : condensed);
        };
        const T excess = mean(1, kPhaseWork) - mean(0, kPhaseWork);
        // The volume traded, over the product of the two: no power of a small volume is formed.
        const T free = ratio_or_zero(
            excess, mean(1, kPhaseStiffness) * gas + mean(0, kPhaseStiffness) * condensed);
        const T trade = gas > 0 && condensed > 0
                            ? clamp(free, -kMostCompression / gas, kMostCompression / condensed)
                            : T{};
        lanes.store(results.gas_strain, -trade * condensed);
        lanes.store(results.condensed_strain, trade * gas);
        lanes.store(results.heating, trade * gas * excess);
    }
};

}  // namespace ejecta::pic::apic
