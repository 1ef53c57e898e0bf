// The end of the deposit: the nodes take their sums from the tiles, and from their images.
#pragma once

#include "pic/apic/particle_to_grid.hpp"
#include "pic/grid/boundary_conditions.hpp"

namespace ejecta::pic::apic {

/// Where the corner sums beyond the first three go.
template <class Real, int D>
struct MoreCornerSums {
    Vec<Real*, 3 * (corner_groups<D>(true, true) - 1)> fields{};
    int count = 0;

    template <std::size_t N>
    void add(const std::array<Real*, N>& more) {
        for (Real* field : more) {
            if (field != nullptr) fields[count++] = field;
        }
    }
};

/// Each node adds up what the tiles round it summed for it. An item is `Count` nodes of a listed
/// tile.
template <class Real, int D, int Count>
struct GatherNodes {
    static constexpr const char* kName = "gather_nodes";
    TileRecords<Real, D> records;
    const Index* ids;
    Vec<Real, D> gravity;
    Grid<Real, D> grid;
    MoreCornerSums<Real, D> more;

    EJECTA_HD void operator()(Index item) const {
        constexpr int kParts = kTileCells / Count;
        const Index tile = ids[item / kParts];
        const int first = item % kParts * Count;
        Vec<Index, D> at = records.grid.origin(tile);
        at[0] += first;
        const Index node = records.grid.node_at(at);
        const Index count = records.grid.nodes_from(at, Count);
        if (count == 0) return;

        const auto centres = records.template at_centres<Count>(records, tile, at);
        const auto mass = column<0, 1 + D>(centres);
        store(grid.mass + node, mass, count);
        [&]<int... A>(std::integer_sequence<int, A...>) {
            (store_velocity(A, node, column<1 + A, 1 + D>(centres), mass, count), ...);
        }
        (std::make_integer_sequence<int, D>{});
        for (int group = 0; 3 * group < 3 + more.count; ++group) {
            const auto corners = records.template at_corners<Count>(records, tile, at, group);
            const auto keep = [&](int k, Real* plain, const Column& values) {
                Real* field = group == 0 ? plain : more.fields[3 * (group - 1) + k];
                if (field != nullptr) store(field + node, values, count);
            };
            keep(0, grid.filled_volume, column<0, 3>(corners));
            keep(1, grid.pressure, column<1, 3>(corners));
            keep(2, grid.viscous_pressure, column<2, 3>(corners));
        }
    }

private:
    using Column = Vec<Real, Count>;

    template <int Sum, int Sums>
    [[nodiscard]] EJECTA_HD static Column column(const Vec<Real, Count * Sums>& sums) {
        Column values;
        EJECTA_UNROLL
        for (int n = 0; n < Count; ++n) values[n] = sums[n * Sums + Sum];
        return values;
    }

    EJECTA_HD static void store(Real* field, const Column& values, Index count) {
        if (count == Count) {
            EJECTA_UNROLL
            for (int n = 0; n < Count; ++n) field[n] = values[n];
        } else {
            for (int n = 0; n < count; ++n) field[n] = values[n];
        }
    }

    EJECTA_HD void store_velocity(int a, Index node, Column momentum, const Column& mass,
                                  Index count) const {
        Column fall;
        for (int n = 0; n < Count; ++n) {
            momentum[n] = ratio_or_zero(momentum[n], mass[n]);
            fall[n] = gravity[a];
        }
        store(grid.velocity[a] + node, momentum, count);
        store(grid.new_velocity[a] + node, fall, count);
    }
};

/// An item for each ghost group of centres, then for each ghost group of corners.
template <class Real, int D>
struct FoldImages {
    static constexpr const char* kName = "fold_images";
    Grid<Real, D> grid;
    MoreCornerSums<Real, D> more;
    Halo centres;
    Halo corners;
    TileGrid<D> tiles;
    NodeMask listed;

    EJECTA_HD void operator()(Index n) const {
        const bool is_centre = n < centres.groups;
        const GhostGroup group = is_centre ? centres[n] : corners[n - centres.groups];
        if (!tiles.has_tile_of(listed, group.node)) return;
        for (const Image* image = group.first; image != group.last; ++image) {
            if (tiles.has_tile_of(listed, image->node)) continue;
            // It still has the sums of some earlier step.
            if (is_centre) {
                grid.mass[image->node] = 0;
                for (Real* component : grid.velocity) component[image->node] = 0;
                for (Real* component : grid.new_velocity) component[image->node] = 0;
            } else {
                each_corner_sum([&](Real* field) { field[image->node] = 0; });
            }
        }
        if (is_centre) {
            group.fold_mean(grid.velocity, grid.mass);
            group.fold_mean(grid.new_velocity, grid.mass);
            group.fold(grid.mass);
            group.fill(grid.velocity);
            group.fill(grid.mass);
        } else {
            each_corner_sum([&](Real* field) { group.join(field); });
        }
    }

private:
    template <class Visit>
    EJECTA_HD void each_corner_sum(Visit visit) const {
        visit(grid.filled_volume);
        visit(grid.pressure);
        visit(grid.viscous_pressure);
        for (int n = 0; n < more.count; ++n) visit(more.fields[n]);
    }
};

/// FillImages, but not along sleepers or vacuum.
template <class Fill, int D>
struct FillListedImages {
    static constexpr const char* kName = Fill::kName;
    Fill fill;
    TileGrid<D> tiles;
    NodeMask listed;

    EJECTA_HD void operator()(Index n) const {
        if (tiles.has_tile_of(listed, fill.halo[n].node)) fill(n);
    }
};

}  // namespace ejecta::pic::apic
