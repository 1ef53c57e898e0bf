// Counts and lists the sites, the bodies at them and the tiles that need more records. All are in
// ascending order, so that a row's records lie together.
#pragma once

#include "pic/contact/sites.hpp"

namespace ejecta::pic::contact {

EJECTA_HD int count_bits(unsigned bits) {
    int count = 0;
    for (; bits != 0; bits &= bits - 1) ++count;
    return count;
}

template <int D>
struct SiteCounts {
    TileGrid<D> grid;
    BodyMasks masks;
    Index*
        first;  ///< by ContactList and word, and then the total: the counts, until they are scanned

    [[nodiscard]] EJECTA_HD Index* of(int list, Index word) const {
        return first + std::ptrdiff_t{list} * grid.words() + word;
    }
    [[nodiscard]] EJECTA_HD Index before(int list, Index word) const {
        return *of(list, word) - *of(list, 0);
    }

    [[nodiscard]] EJECTA_HD bool is_empty(Index word) const {
        unsigned bits = masks.sites.words[word];
        for (int body = 0; body < masks.bodies; ++body)
            bits |= masks.present[masks.word_of(word, body)];
        return bits == 0 || !grid.is_in(grid.rows.listed, grid.origin(word * kWordTiles));
    }

    /// Of the rows that ranks share, neither knows all that is near, so both take every tile.
    [[nodiscard]] EJECTA_HD int records_of(Index tile) const {
        const int bodies = masks.count_in_tile(tile, masks.bodies);
        if (bodies + (masks.has_gas(tile) ? 1 : 0) < 2) return 0;
        return masks.summed.tile(tile) != 0 || !grid.is_in(grid.rows.inner, grid.origin(tile))
                   ? bodies
                   : 0;
    }
};

/// An item is a word.
template <int D>
struct CountSites {
    static constexpr const char* kName = "count_sites";
    SiteCounts<D> listing;

    EJECTA_HD void operator()(Index word) const {
        const BodyMasks& masks = listing.masks;
        Vec<Index, kContactLists> counts{};
        if (!listing.is_empty(word)) {
            const unsigned sites = masks.sites.words[word];
            counts[kSiteList] = count_bits(sites);
            for (int body = 0; body < masks.bodies; ++body)
                counts[kBodyList] += count_bits(sites & masks.reach[masks.word_of(word, body)]);
            for (int n = 0; n < kWordTiles; ++n)
                counts[kRecordList] += listing.records_of(word * kWordTiles + n);
        }
        EJECTA_UNROLL
        for (int list = 0; list < kContactLists; ++list) *listing.of(list, word) = counts[list];
    }
};

/// An item is a word. It lists nothing if they would not all fit.
template <class Real, int D>
struct ListSites {
    static constexpr const char* kName = "list_sites";
    SiteCounts<D> listing;
    SiteList<Real, D> sites;
    Index* first_record;
    Vec<Index, kContactLists> capacity;
    Work* work;

    EJECTA_HD void operator()(Index word) const {
        bool fits = true;
        EJECTA_UNROLL
        for (int list = 0; list < kContactLists; ++list) {
            const Index count = listing.before(list, listing.grid.words());
            if (word == 0) work->needed_for_contact[list] = count;
            fits = fits && count <= capacity[list];
        }
        if (word == 0) work->sites = fits ? listing.before(kSiteList, listing.grid.words()) : 0;
        if (!fits || listing.is_empty(word)) return;

        Index record = listing.before(kRecordList, word);
        for (Index tile = word * kWordTiles; tile < (word + 1) * kWordTiles; ++tile) {
            const int count = listing.records_of(tile);
            first_record[tile] = count > 0 ? record : -1;
            record += count;
        }
        const BodyMasks& masks = listing.masks;
        Index site = listing.before(kSiteList, word);
        Index end = 1 + listing.before(kBodyList, word);
        Vec<Index, D> at = listing.grid.origin(word * kWordTiles);
        unsigned bit = 1;
        for (unsigned left = masks.sites.words[word]; left != 0;
             left &= ~bit, bit <<= 1U, ++at[0]) {
            if ((left & bit) == 0) continue;
            const Index first = end;
            for (int body = 0; body < masks.bodies; ++body) {
                if ((masks.reach[masks.word_of(word, body)] & bit) != 0)
                    sites.bodies[end++] = {body};
            }
            const Index node = listing.grid.node_at(at);
            sites.sites[site] = {at, node, Span(first, end)};
            sites.number[node] = site++;
        }
    }
};

/// For each listed tile: where one body's sums will go.
template <class Real, int D>
struct PlaceBodyRecords {
    static constexpr const char* kName = "place_body_records";
    BodyRecords<Real, D> records;
    const Index* ids;
    int body;
    Index* record_by_place;
    std::uint8_t* cells_by_place;  ///< those that are worth summing

    EJECTA_HD void operator()(Index place) const {
        const TileGrid<D>& grid = records.shared.grid;
        const Index tile = ids[place];
        const Vec<Index, D> origin = grid.origin(tile);
        record_by_place[place] =
            grid.is_in(grid.rows.own, origin) ? records.number(tile, body) : -1;
        const std::uint8_t held = records.masks.in_tile(tile, body);
        cells_by_place[place] =
            grid.is_in(grid.rows.inner, origin) ? held & records.masks.summed.tile(tile) : held;
    }
};

}  // namespace ejecta::pic::contact
