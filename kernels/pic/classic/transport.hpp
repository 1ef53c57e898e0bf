// Mass moves, and takes momentum and energy with it: steps 7 and 8 of the classic scheme in
// docs/method.md.
#pragma once

#include "pic/classic/state.hpp"
#include "pic/readout/sample.hpp"

namespace ejecta::pic::classic {

/// Moves the particles where they lie, and notes their new cells.
template <class Real, int D>
struct Move {
    static constexpr const char* kName = "move";
    EJECTA_HOT_KERNEL;
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;
    Markers<Real, D> particles;
    Index* keys;
    Real* fall_heat;  ///< with gravity: the work on a particle that its cell has not had
    exec::Tally* tally;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto p = binning::load(lanes, particles);
        const auto window = lanes.window(p.cell);
        const Vec<T, D> drift = drift_velocity(window, p.offset);

        const Vec<T, D> free = drifted(p, drift);
        const auto place = constants.grid_index.locate(p.cell, free);
        lanes.store(keys, place.outside ? splat<typename Lanes::Ints>(constants.grid_index.nodes)
                                        : place.cell);

        T heat{};
        decltype(T{} < T{}) reflected{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            // One that leaves keeps its old cell as its origin, until its energy has been booked.
            lanes.store(particles.offset[a],
                        place.fraction[a] + (place.outside ? place.shift[a] : T{}));
            const T bounce = place.fraction[a] - (free[a] - place.shift[a]);
            reflected = reflected || bounce != 0;
            if (fall_heat == nullptr) continue;
            const T slip = drift[a] - window.load(grid.mean_velocity[a]);
            const T side = constants.has_uneven_cells()
                               ? constants.template side_at_wall<true>(a, bounce)
                               : splat<T>(constants.side[a]);
            heat += constants.gravity[a] * (slip * constants.dt() + bounce * side);
        }
        if (fall_heat != nullptr) lanes.store(fall_heat, heat);
        lanes.report_event(kWallReflection, reflected);
    }

private:
    template <class Marked, class T>
    [[nodiscard]] EJECTA_HD Vec<T, D> drifted(const Marked& p, const Vec<T, D>& drift) const {
        Vec<T, D> offset;
        if (constants.has_uneven_cells()) {
            const auto at = constants.grid_index.coordinates(p.cell);
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                const CellSide<T> cell = constants.cell_sides[a].template at<T>(at[a]);
                offset[a] =
                    cell.from_own_lengths(p.offset[a] + drift[a] * (constants.dt() * cell.inverse));
            }
        } else {
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a)
                offset[a] = p.offset[a] + drift[a] * (constants.dt() * constants.inverse_side[a]);
        }
        return offset;
    }

    /// Multilinear between the centres, leaving out empty cells.
    template <class Window, class T>
    [[nodiscard]] EJECTA_HD Vec<T, D> drift_velocity(const Window& window,
                                                     const Vec<T, D>& offset) const {
        ShapeFunctions<T, D, 3> linear;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const T from_centre = offset[a] - Real{0.5};
            linear.along[a] = {max(-from_centre, T{}), 1 - magnitude(from_centre),
                               max(from_centre, T{})};
        }
        T total{};
        Vec<T, D> velocity{};
        EJECTA_UNROLL
        for (int centre = 0; centre < GridIndex<D>::kCentres; ++centre) {
            const auto at = [&](const Real* field) {
                return constants.grid_index.at_centre(window, field, centre);
            };
            const T weight = linear[centre] * at(grid.drift_weight);
            total += weight;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                velocity[a] += weight * at(grid.mean_velocity[a]);
            }
        }
        const T per_weight = 1 / total;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) velocity[a] *= per_weight;
        return velocity;
    }
};

/// Writes the particles in their new order, and sums each cell's CornerShares.
template <class Real, int D>
struct Deposit {
    static constexpr const char* kName = "deposit";
    EJECTA_HOT_KERNEL;
    static constexpr int kNodes = GridIndex<D>::kCorners;
    static constexpr bool kFixedNodes = false;
    static constexpr int kSums = 1;

    // Where each term is staged. The fractions come first.
    static constexpr int kMass = D;
    static constexpr int kMaterial = D + 1;
    static constexpr int kHeat = D + 2;
    static constexpr int kTerms = D + 3;
    static constexpr int kStreamedBytes = 2 * binning::bytes_of<Markers<Real, D>>();

    CornerShares<Real, D> shares;
    Rm2628Rules<Real> rm2628;
    GridIndex<D> grid_index;
    Markers<Real, D> from;  ///< with the keys for their cells
    Markers<Real, D> to;
    const Real* fall_heat;

    template <class T>
    struct Node {
        Vec<Parabola<T>, D> weight;
        T material;
        T takes_heat;
    };

    [[nodiscard]] EJECTA_HD int nodes() const { return shares.nodes(); }

    template <class T, class I>
    [[nodiscard]] EJECTA_HD Node<T> node(I number) const {
        Node<T> result;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) result.weight[a] = corner_parabola<T>(digit(number, 2, a));
        result.material = convert<T>(number / kNodes);
        result.takes_heat = number / kNodes == shares.materials ? splat<T>(1) : T{};
        return result;
    }

    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD Vec<T, kTerms> stage(const Lanes& lanes,
                                                 const typename Lanes::Sources& sources) const {
        const auto p = binning::gather(lanes, from, sources);
        binning::store(lanes, to, p);
        Vec<T, kTerms> terms;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a)
            terms[a] = rm2628.in_use ? sub_cell(a, p.cell, p.offset[a]) : p.offset[a];
        terms[kMass] = p.mass;
        terms[kMaterial] = convert<T>(p.material);
        terms[kHeat] = fall_heat != nullptr ? p.mass * lanes.gather(fall_heat, sources) : T{};
        return terms;
    }

    template <class Streams>
    void name_streams(Streams& streams) const {
        binning::name_streams(streams, from, to);
    }

    template <class T>
    EJECTA_HD static void add(const Vec<Real, kTerms>& terms, const Node<T>& node,
                              Vec<T, kSums>& sums) {
        const T value = node.material == terms[kMaterial] ? splat<T>(terms[kMass])
                                                          : node.takes_heat * terms[kHeat];
        sums[0] += product_weight<T, D>(node.weight, terms) * value;
    }

private:
    /// 0 or 1, for the half of its cell's volume that a particle is in. As a fraction, this turns
    /// the linear weights into the counts of eq. 23.
    template <class I, class T>
    [[nodiscard]] EJECTA_HD T sub_cell(int a, I cell, T offset) const {
        T beyond_middle = offset - Real{0.5};
        if (rm2628.curvature > 0 && a == 0) {
            const T radius = rm2628.template radius_in_cells<T>(grid_index.coordinates(cell)[0]);
            const T ring = 2 * radius * beyond_middle + square(offset) - Real{0.5};
            beyond_middle = rm2628.curvature == 1 ? ring
                                                  : 3 * radius * (ring - radius * beyond_middle) +
                                                        offset * square(offset) - Real{0.5};
        }
        return beyond_middle >= 0 ? splat<T>(1) : T{};
    }
};

/// Mixes into each cell what its new particles bring; the kinetic energy lost becomes heat. Only
/// differences from the cell's own state are summed, so only the arrivals need be read, and a cell
/// with none keeps its state to the bit.
template <class Real, int D>
struct Repartition {
    static constexpr const char* kName = "repartition";
    Grid<Real, D> grid;
    Markers<Real, D> particles;  ///< in their old order, with their old cells
    const Index* old_start;
    exec::Segments segments;
    ForeignSamples<D> foreign;

    EJECTA_HD void operator()(Index cell) const {
        const Index begin = segments.start[cell];
        const Index end = segments.start[cell + 1];
        if (begin == end) {
            store(cell, 0, {}, 0);
            return;
        }
        Index first_stayer = begin;
        Index last_stayer = end;
        const Index* order = segments.order;
        const Span stayers(old_start[cell], old_start[cell + 1]);
        while (first_stayer < end && !stayers.holds(order[first_stayer])) ++first_stayer;
        while (last_stayer > first_stayer && !stayers.holds(order[last_stayer - 1])) --last_stayer;
        const Flow base = first_stayer < last_stayer ? flow_in(cell) : brought_by(order[begin]);

        Vec<double, D> momentum{};
        double energy = grid.shares.with_heat ? total_share(cell, grid.shares.materials, 1) : 0;
        const Index arrivals = end - begin - (last_stayer - first_stayer);
        for (Index n = 0; n < arrivals; ++n) {
            const Index slot = begin + n < first_stayer ? begin + n : end - (arrivals - n);
            const auto mass = static_cast<double>(particles.mass[order[slot]]);
            const Flow brought = brought_by(order[slot]);
            double excess = brought.energy - base.energy;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                const double slip = brought.velocity[a] - base.velocity[a];
                momentum[a] += mass * slip;
                excess += square(slip) / 2;
            }
            energy += mass * excess;
        }

        const double mass = total_share(cell, 0, grid.shares.materials);
        const double per_mass = 1 / mass;
        Vec<double, D> velocity;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) velocity[a] = base.velocity[a] + momentum[a] * per_mass;
        energy -= dot(momentum, momentum) * per_mass / 2;
        store(cell, mass, velocity, base.energy + energy * per_mass);
    }

private:
    struct Flow {
        Vec<double, D> velocity;
        double energy;
    };

    [[nodiscard]] EJECTA_HD Flow flow_in(Index cell) const {
        Flow flow{{}, grid.tentative.energy[cell]};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) flow.velocity[a] = grid.tentative.velocity[a][cell];
        return flow;
    }

    [[nodiscard]] EJECTA_HD Flow brought_by(Index particle) const {
        if (foreign.holds(particle)) [[unlikely]]
            return {foreign[particle].velocity, foreign[particle].energy};
        return flow_in(particles.cell[particle]);
    }

    [[nodiscard]] EJECTA_HD double total_share(Index cell, int first_group, int groups) const {
        constexpr int kCorners = GridIndex<D>::kCorners;
        const Real* record = grid.shares.records + std::ptrdiff_t{cell} * grid.shares.nodes();
        Real total = 0;
        for (int group = first_group; group < first_group + groups; ++group) {
            EJECTA_UNROLL
            for (int corner = 0; corner < kCorners; ++corner)
                total += record[group * kCorners + corner];
        }
        return static_cast<double>(total);
    }

    EJECTA_HD void store(Index cell, double mass, const Vec<double, D>& velocity,
                         double energy) const {
        grid.mass[cell] = mass;
        grid.flow.set(cell, velocity, energy);
    }
};

template <class Real, int D>
struct FillImages {
    static constexpr const char* kName = "fill_images";
    Grid<Real, D> grid;
    Halo centres;

    EJECTA_HD void operator()(Index n) const {
        const GhostGroup group = centres[n];
        group.fill(grid.mass);
        group.fill(grid.flow.velocity);
        group.fill(grid.flow.energy);
        // A corner on a wall has no volume beyond it, so a mirror image gives it no mass.
        const std::ptrdiff_t nodes = grid.shares.nodes();
        for (const Image* image = group.first; image != group.last; ++image) {
            if (image->mirrored_axes != 0) continue;
            for (int node = 0; node < nodes; ++node) {
                grid.shares.records[image->node * nodes + node] =
                    grid.shares.records[group.node * nodes + node];
            }
        }
    }
};

}  // namespace ejecta::pic::classic
