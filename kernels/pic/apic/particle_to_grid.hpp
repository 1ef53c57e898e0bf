// The particle-to-grid transfer (P2G), here called the deposit: steps 2 and 3 in docs/method.md.
#pragma once

#include "pic/apic/state.hpp"
#include "pic/grid/boundary_conditions.hpp"
#include "pic/grid/node_sums.hpp"
#include "pic/grid/shape_functions.hpp"

namespace ejecta::pic::apic {

template <class Real, int D>
struct PredictCells {
    static constexpr const char* kName = "predict_cells";
    EJECTA_HOT_KERNEL;
    StepConstants<Real, D> constants;
    Particles<Real, D> particles;
    Index* keys;
    exec::Tally* tally;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto p = binning::load(lanes, particles);
        const GridIndex<D>& grid_index = constants.grid_index;
        const auto midpoint = midpoint_of(constants, p);
        const auto place = grid_index.locate(p.cell, midpoint);
        const auto plain = split_offset(midpoint);
        auto bent = place.fraction[0] != plain.fraction[0];
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a)
            bent =
                bent || place.fraction[a] != plain.fraction[a] || place.shift[a] != plain.shift[a];
        lanes.report_event(kMidpointAtWall, bent && !place.outside);
        const auto gone = place.outside ||
                          grid_index.beyond_open_boundary(grid_index.coordinates(p.cell), p.offset);
        lanes.store(keys, gone ? splat<typename Lanes::Ints>(grid_index.nodes) : place.cell);
    }
};

/// Each cell's sums for its 3^D centres (mass, momentum) and its 2^D corners (volume, and
/// the pressure and the viscous pressure times that).
template <class Real, int D>
struct Deposit {
    static constexpr const char* kName = "deposit";
    EJECTA_HOT_KERNEL;
    static constexpr int kCentres = GridIndex<D>::kCentres;
    static constexpr int kNodes = kCentres + GridIndex<D>::kCorners;
    static constexpr bool kFixedNodes = true;
    static constexpr int kCornerSums = 3;
    static constexpr int kSums = D == 1 ? kCornerSums : 1 + D;

    // Where each term is staged. The fractions come first.
    static constexpr int kForCentres = D;
    static constexpr int kForCorners = kForCentres + 1 + D;
    static constexpr int kSlopes = kForCorners + kCornerSums;
    static constexpr int kTerms = kSlopes + D * D;
    static constexpr int kStreamedBytes = binning::bytes_of<Particles<Real, D>>();

    StepConstants<Real, D> constants;
    Particles<Real, D> particles;
    Real* half_step_work;  ///< by slot, for Move: using the very same number conserves energy

    template <class T>
    struct Node {
        Vec<Parabola<T>, D> weight;
        Vec<T, D> distance;  ///< in cells from the particle's own centre
        decltype(T{} < T{}) is_corner;
    };

    [[nodiscard]] EJECTA_HD static constexpr int nodes() { return kNodes; }

    template <class T, class I>
    [[nodiscard]] EJECTA_HD static Node<T> node(I number) {
        Node<T> result;
        result.is_corner = number >= kCentres;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const Parabola<T> centre = centre_parabola<T>(digit(number, 3, a));
            const Parabola<T> corner = corner_parabola<T>(digit(number - kCentres, 2, a));
            const auto pick = [&](T at_corner, T at_centre) {
                return result.is_corner ? at_corner : at_centre;
            };
            result.weight[a] = {
                pick(corner.origin, centre.origin), pick(corner.constant, centre.constant),
                pick(corner.linear, centre.linear), pick(corner.quadratic, centre.quadratic)};
            result.distance[a] = pick(T{}, convert<T>(digit(number, 3, a) - 1));
        }
        return result;
    }

    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD Vec<T, kTerms> stage(const Lanes& lanes,
                                                 const typename Lanes::Sources& from) const {
        const auto p = binning::gather(lanes, particles, from);
        const Vec<T, D> fraction = locate_sorted(constants, p, [&] {
                                       return lanes.gather(particles.cell, from);
                                   }).fraction;

        const HalfStep<T> half = predict_half_step(constants, lanes, p, constants.ambient_pressure);
        lanes.store(half_step_work, half.gauge_work + constants.ambient_pressure * half.volume);

        Vec<T, kTerms> terms;
        terms[kForCentres] = p.mass;
        terms[kForCorners] = p.mass * half.volume;
        terms[kForCorners + 1] = p.mass * half.gauge_work;
        terms[kForCorners + 2] = p.mass * p.viscous_work;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            terms[a] = fraction[a];
            terms[kForCentres + 1 + a] = p.mass * velocity_at_own_centre(p, a, fraction);
            EJECTA_UNROLL
            for (int b = 0; b < D; ++b) terms[kSlopes + a * D + b] = p.mass * p.gradient[a * D + b];
        }
        return terms;
    }

    template <class Streams>
    void name_streams(Streams& streams) const {
        auto wanted = particles;
        wanted.cell = nullptr;
        wanted.id = nullptr;
        wanted.length = {};
        wanted.splits_left = nullptr;
        binning::name_streams(streams, wanted, {});
        streams.in_order(half_step_work);
    }

    template <class T>
    EJECTA_HD static void add(const Vec<Real, kTerms>& terms, const Node<T>& node,
                              Vec<T, kSums>& sums) {
        const T weight = product_weight<T, D>(node.weight, terms);
        EJECTA_UNROLL
        for (int k = 0; k < kSums; ++k) {
            T value = splat<T>(terms[kForCentres + k]);
            if (k < kCornerSums) value = node.is_corner ? splat<T>(terms[kForCorners + k]) : value;
            if (k > 0 && k <= D) {
                EJECTA_UNROLL
                for (int b = 0; b < D; ++b) {
                    value += terms[kSlopes + (k - 1) * D + b] * node.distance[b];
                }
            }
            sums[k] += weight * value;
        }
    }
};

template <class Real, int D>
struct GatherNodes {
    static constexpr const char* kName = "gather_nodes";
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;
    const Index* start;
    const Real* cell_sums;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& /*at*/) const {
        using Sums = Deposit<Real, D>;
        constexpr int kRecord = Sums::kNodes * Sums::kSums;
        lanes.prefetch_records(
            cell_sums + constants.grid_index.to_centre(Sums::kCentres - 1) * kRecord, kRecord);
        const auto centre = gather_from_cells<3, 1 + D>(lanes, constants.grid_index, start,
                                                        cell_sums, Sums::kNodes, kRecord);
        lanes.store(grid.mass, centre[0]);
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            lanes.store(grid.velocity[a], ratio_or_zero(centre[1 + a], centre[0]));
            lanes.store(grid.new_velocity[a], splat<typename Lanes::Reals>(constants.gravity[a]));
        }
        const auto corner = gather_from_cells<2, Sums::kCornerSums>(
            lanes, constants.grid_index, start, cell_sums + Sums::kCentres, Sums::kNodes, kRecord);
        lanes.store(grid.filled_volume, corner[0]);
        lanes.store(grid.pressure, corner[1]);
        lanes.store(grid.viscous_pressure, corner[2]);
    }
};

/// An item for each ghost group of centres, then for each ghost group of corners.
template <class Real, int D>
struct FoldImages {
    static constexpr const char* kName = "fold_images";
    Grid<Real, D> grid;
    Halo centres;
    Halo corners;

    EJECTA_HD void operator()(Index n) const {
        if (n < centres.groups) {
            const GhostGroup centre = centres[n];
            centre.fold_mean(grid.velocity, grid.mass);
            centre.fold_mean(grid.new_velocity, grid.mass);
            centre.fold(grid.mass);
            centre.fill(grid.velocity);
            centre.fill(grid.mass);
        } else {
            const GhostGroup corner = corners[n - centres.groups];
            corner.join(grid.filled_volume);
            corner.join(grid.pressure);
            corner.join(grid.viscous_pressure);
        }
    }
};

}  // namespace ejecta::pic::apic
