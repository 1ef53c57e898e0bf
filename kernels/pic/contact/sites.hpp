// The shared fields carry the motion of all the matter together. Where bodies meet, a short list of
// sites has each body's part of the load, and its motion relative to the others.
#pragma once

#include "pic/apic/corner_load.hpp"
#include "pic/contact/body_masks.hpp"
#include "pic/contact/contact_law.hpp"

namespace ejecta::pic::contact {

/// One body at a site: first at its corner, and then at its centre.
template <class Real, int D>
struct BodyAtSite {
    int body;
    Real volume = 0;
    Real outline = 0;  ///< its share of the corner: a field whose gradient is its surface's normal
    Real grip = 0;     ///< its weights over the shared ones
    Real bearing = 0;  ///< what its pressure is multiplied by
    apic::CornerLoad<Real, D> load{};  ///< with the absolute pressure
    apic::CornerRates<Real, D> rates{};

    Real mass = 0;
    Slope<Real, D> slope{};
    Vec<Real, D> area{};  ///< that a gas presses on
    Real heat = 0;        ///< for each unit of mass; the same for every body
    // Less the mean of the bodies.
    Vec<Real, D> before{};
    Vec<Real, D> kick{};  ///< what its forces alone would add
    Vec<Real, D> after{};
    Vec<Real, D> mean{};  ///< over the step; the old velocity as contact has joined it, until then
};

template <class Real, int D>
struct Site {
    Vec<Index, D> at;
    Index node;
    Span bodies;  ///< those that reach the centre, in ascending order
    /// The gap's growth, over the step and at its end, for each corner's gas.
    Vec<Real, 2> opening{};
    bool is_shut = false;    ///< the bodies touch
    bool is_handed = false;  ///< the particles in its cell take their own bodies' motion

    [[nodiscard]] EJECTA_HD bool is_mixed() const { return bodies.size() > 1; }
};

template <class Real, int D>
struct SiteList {
    Site<Real, D>* sites;
    BodyAtSite<Real, D>* bodies;
    Index* number;  ///< by node. It may be left over from another step
    const Work* work;

    /// Null if the node is no site.
    [[nodiscard]] EJECTA_HD Site<Real, D>* at_node(Index node) const {
        const Index n = number[node];
        return n < work->sites.end && sites[n].node == node ? &sites[n] : nullptr;
    }

    [[nodiscard]] EJECTA_HD Span bodies_at(Index node) const {
        const Site<Real, D>* site = at_node(node);
        return site == nullptr ? Span() : site->bodies;
    }

    /// Negative if the body is not among them.
    [[nodiscard]] EJECTA_HD Index find(Span among, int body) const {
        for (Index n = among.first; n < among.end; ++n) {
            if (bodies[n].body == body) return n;
        }
        return -1;
    }

    /// The first of the list is no body's, and is all zeros.
    [[nodiscard]] EJECTA_HD Index find_or_none(Index node, int body) const {
        return max(find(bodies_at(node), body), 0);
    }
};

/// A tile that holds just one body has that body's sums in its record. Any other needs more
/// records.
template <class Real, int D>
struct BodyRecords {
    TileRecords<Real, D> shared;
    BodyMasks masks;
    Index* first;  ///< by tile; negative if it has no more
    Real* records;

    /// Negative if it has none of its own.
    [[nodiscard]] EJECTA_HD Index number(Index tile, int body) const {
        return masks.in_tile(tile, body) == 0 || first[tile] < 0
                   ? -1
                   : first[tile] + masks.count_in_tile(tile, body);
    }

    struct OfBody {
        const BodyRecords& all;
        int body;

        [[nodiscard]] EJECTA_HD const Real* operator()(Index tile) const {
            if (tile < 0 || tile >= all.shared.grid.tiles.size() ||
                all.masks.in_tile(tile, body) == 0)
                return nullptr;
            const Index own = all.number(tile, body);
            return own < 0 ? all.shared(tile)
                           : all.records + std::ptrdiff_t{own} * all.shared.record_size;
        }
    };

    [[nodiscard]] EJECTA_HD OfBody of(int body) const { return {*this, body}; }
};

}  // namespace ejecta::pic::contact
