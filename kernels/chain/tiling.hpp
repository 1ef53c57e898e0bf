// How chains are cut into tiles. Short chains stay whole, several to a tile. A long one is cut into
// stretches, each with a halo on both sides that is computed and thrown away: wrong values spread
// inwards by one site for each kick, and the pass ends before they are through it.
#pragma once

#include <algorithm>

#include "chain/state.hpp"
#include "exec/slot.hpp"

namespace ejecta::chain {

/// The part of the ensemble in one tile, as `rows` of `width` columns. Each column is one member;
/// or a single stretch is folded, and goes on from the foot of each column to the head of the next.
/// Either way a site's neighbours are a whole row off, which suits a SIMD pack.
struct Window {
    Index first_member;
    Index first_site;  ///< below zero where a periodic chain's halo wraps round
    Index first_own;
    Index own_count;
    Index rows;
    Index width;
    bool folded;

    [[nodiscard]] constexpr Index members() const { return folded ? 1 : width; }
    [[nodiscard]] constexpr Index member(Index column) const {
        return first_member + (folded ? 0 : column);
    }
    /// Along the stretch.
    [[nodiscard]] constexpr Index place(Index row, Index column) const {
        return row + (folded ? column * rows : 0);
    }
    [[nodiscard]] constexpr bool owns(Index place) const {
        return place >= first_own && place < first_own + own_count;
    }
    /// For a site at an end of the chain, or next to one. No folded window holds those.
    [[nodiscard]] constexpr bool shows(Index place) const {
        return place >= 0 && place < rows && !folded;
    }
};

struct Tiling {
    Shape shape;
    Index width;
    Index own_rows;
    Index halo;   ///< zero if chains stay whole
    Index folds;  ///< the columns of a stretch that is clear of the ends
    Index front;  ///< the slots before the first row, which hold a ghost row
    Index pitch;  ///< the slots of each array, all told

    [[nodiscard]] constexpr Index stretches() const { return groups_of(own_rows, shape.sites()); }
    [[nodiscard]] constexpr Index tiles() const {
        return stretches() * groups_of(width, shape.members);
    }

    [[nodiscard]] EJECTA_HD Window window(Index tile) const {
        const Index member = tile / stretches() * width;
        const Index own = tile % stretches() * own_rows;
        const Index count = min(own_rows, shape.sites() - own);
        const Index before = shape.periodic() ? halo : min(halo, own);
        const Index after = shape.periodic() ? halo : min(halo, shape.sites() - own - count);
        const Index length = before + count + after;
        if (folds > 1 && own - halo > 1 && own + own_rows + halo < shape.sites() - 1)
            return {member, own - before, before, count, length / folds, folds, true};
        return {member, own - before, before, count, length, min(width, shape.members - member),
                false};
    }
};

/// Chooses the tiling for a device. The results never depend on the choice.
class Tiler {
public:
    /// A tile has `arrays` arrays of numbers of `number_bytes`. A step spoils `reach` sites.
    Tiler(const Shape& shape, const exec::TileLimits& limits, int arrays, Index number_bytes,
          Index reach)
        : shape_(shape),
          limits_(limits),
          pack_(std::max(limits.alignment / number_bytes, 1)),
          slot_bytes_(arrays * number_bytes),
          reach_(reach) {
        // With a ghost row at each end, and room to round both ends up and to read a pack past.
        const Index available = static_cast<Index>(limits.bytes) - 3 * pack_ * slot_bytes_;
        most_rows_ = (available - kLedgerBytes) / slot_bytes_ - 2;
        if (shape.sites() > most_rows_) return;
        width_ = std::min(available / ((shape.sites() + 2) * slot_bytes_ + kLedgerBytes),
                          groups_of(limits.enough, shape.members));
        if (width_ > pack_) width_ -= width_ % pack_;
    }

    [[nodiscard]] int steps_per_pass() const {
        constexpr int kWhole = 256;
        constexpr Index kRowsPerHalo = 18;  // a wider halo saves less traffic than it costs in work
        return width_ > 0 ? kWhole : std::clamp(most_rows_ / kRowsPerHalo / reach_, 1, kWhole);
    }

    [[nodiscard]] Tiling for_steps(int steps) const {
        if (width_ > 0) return laid_out(width_, shape_.sites(), 0);
        // The first forces of a pass spoil up to two more, and an end's ledger reads a neighbour.
        const Index halo = steps * reach_ + 3;
        const Index even_share = groups_of(limits_.enough, shape_.all_sites());
        const Index length = std::min(std::max(even_share, 8 * halo) + 2 * halo, most_rows_);
        return laid_out(1, length - length % pack_ - 2 * halo, halo);
    }

    [[nodiscard]] std::size_t bytes(const Tiling& tiling) const {
        return tiling.pitch * slot_bytes_ + tiling.width * kLedgerBytes;
    }

private:
    static constexpr Index kLedgerBytes = 2 * sizeof(BoundaryLedger);

    [[nodiscard]] Tiling laid_out(Index width, Index own_rows, Index halo) const {
        const Index front = groups_of(pack_, width) * pack_;
        const Index slots = groups_of(pack_, (own_rows + 2 * halo + 1) * width) * pack_;
        return {shape_,
                width,
                own_rows,
                halo,
                halo > 0 && pack_ > 2 ? pack_ : 1,
                front,
                front + slots + pack_};
    }

    Shape shape_;
    exec::TileLimits limits_;
    Index pack_;
    Index slot_bytes_;
    Index reach_;
    Index most_rows_ = 0;
    Index width_ = 0;  ///< zero if a chain is too long for one tile
};

}  // namespace ejecta::chain
