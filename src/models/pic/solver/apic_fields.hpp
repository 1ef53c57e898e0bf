#pragma once

#include <bit>

#include "models/pic/setup/domain.hpp"
#include "pic/apic/pressure_relaxation.hpp"
#include "pic/tiles/tile_grid.hpp"

namespace ejecta::pic::apic {

/// A struct of fields that are all zeros, and live as long as the domain; or else all null.
template <class Fields, class Real, int D>
Fields fields_in(Domain<Real, D>& domain, Span rows, bool is_needed = true) {
    Vec<Real*, sizeof(Fields) / sizeof(Real*)> fields;
    for (Real*& field : fields) field = is_needed ? domain.field_on(rows) : nullptr;
    return std::bit_cast<Fields>(fields);
}

/// The ghost groups of a rank's listed rows.
struct Images {
    template <class Real, int D>
    Images(Domain<Real, D>& domain, const Problem& problem, const TileRows& rows) {
        const auto list = [&](NodeKind kind, bool unrolled) {
            return domain.upload_halo(halo_lists(problem, kind, rows.listed, unrolled));
        };
        const bool is_whole = !domain.slabs().is_distributed();
        centres = is_whole ? domain.centres() : list(NodeKind::kCentre, rows.are_unrolled);
        corners = is_whole ? domain.corners() : list(NodeKind::kCorner, rows.are_unrolled);
        ringed_corners = list(NodeKind::kRingedCorner, rows.are_unrolled);
        const bool gather_wraps = is_whole && D > 1 && domain.slabs().is_periodic();
        folded_centres = gather_wraps ? list(NodeKind::kCentre, true) : centres;
        folded_corners = gather_wraps ? list(NodeKind::kCorner, true) : corners;
    }

    Halo centres{};
    Halo corners{};
    Halo ringed_corners{};
    Halo folded_centres{};  ///< without those whose sums TileRecords has joined already
    Halo folded_corners{};
};

}  // namespace ejecta::pic::apic
