// Connected components of cells, by a union-find without locks. A label is the least number in its
// component, and so does not show the order in which threads have joined them.
#pragma once

#include "pic/measure/particle_view.hpp"

namespace ejecta::pic::measure {

/// The label of a cell that takes no part. The others start with their own numbers.
inline constexpr Index kNoLabel = -1;

struct Forest {
    Index* parents;

    [[nodiscard]] EJECTA_HD bool has(Index n) const {
        return exec::read_atomically(parents + n) != kNoLabel;
    }

    [[nodiscard]] EJECTA_HD Index root(Index n) const {
        for (;;) {
            const Index parent = exec::read_atomically(parents + n);
            const Index above = exec::read_atomically(parents + parent);
            if (above == parent) return parent;
            exec::lower_atomically(parents + n, above);
            n = above;
        }
    }

    EJECTA_HD void join(Index one, Index other) const {
        for (;;) {
            one = root(one);
            other = root(other);
            if (one == other) return;
            const Index higher = max(one, other);
            other = min(one, other);
            // If it has found another parent meanwhile, that must be joined too.
            one = exec::lower_atomically(parents + higher, other);
            if (one == higher) return;
        }
    }
};

struct LinkFaces {
    static constexpr const char* kName = "link_faces";
    CellBox box;
    Forest forest;

    EJECTA_HD void operator()(Index n) const {
        if (!forest.has(n)) return;
        const Cell at = box.cell(n);
        Index stride = 1;
        EJECTA_UNROLL
        for (int a = 0; a < 3; ++a) {
            if (at[a] > box.first[a] && forest.has(n - stride)) forest.join(n, n - stride);
            stride *= box.extent(a);
        }
    }
};

/// Afterwards the parents are the labels.
struct FlattenForest {
    static constexpr const char* kName = "flatten_forest";
    Forest forest;

    EJECTA_HD void operator()(Index n) const {
        if (forest.has(n)) exec::lower_atomically(forest.parents + n, forest.root(n));
    }
};

}  // namespace ejecta::pic::measure
