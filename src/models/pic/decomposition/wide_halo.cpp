#include "models/pic/decomposition/wide_halo.hpp"

#include "models/pic/decomposition/halo_depth.hpp"

namespace ejecta::pic {
namespace {

/// Accelerations are needed three rows out, and stirred centres three more free them.
constexpr Index kMaskWideHaloRows = 6;

TileRows rows_of_rank(const Slabs& slabs, int rank) {
    const Span all(slabs.all_rows());
    if (!slabs.is_distributed()) return {all, all, all, all};
    const bool unrolled = slabs.is_periodic();
    const Span own =
        unrolled ? Slabs::overlap(slabs.rows(rank), {1, all.end - 1}) : slabs.rows(rank);
    const auto widened = [&](Index depth) {
        const Span wide(own.first - depth, own.end + depth);
        return unrolled ? wide : Slabs::overlap(wide, all);
    };
    const Span listed = widened(kWideHaloRows);
    const Index first =
        listed.first < own.first ? std::min(own.first + kWideHaloRows, listed.end) : own.first;
    const Index end = listed.end > own.end ? own.end - kWideHaloRows : own.end;
    return {own, listed, widened(kMaskWideHaloRows), {first, std::max(first, end)}, unrolled};
}

}  // namespace

WideHalo::WideHalo(const Slabs& slabs)
    : rows_(rows_of_rank(slabs, slabs.communicator().rank())),
      listed_(routes_for(slabs, &TileRows::listed)),
      masked_(routes_for(slabs, &TileRows::masked)) {}

parallel::Exchange WideHalo::for_listed_rows(const RowAddress& address,
                                             std::size_t row_bytes) const {
    return listed_.messages(address, [&](Index /*row*/) { return row_bytes; });
}

parallel::Exchange WideHalo::for_masked_rows(const RowAddress& address,
                                             std::size_t row_bytes) const {
    return masked_.messages(address, [&](Index /*row*/) { return row_bytes; });
}

parallel::Exchange WideHalo::for_uneven_rows(const RowAddress& address,
                                             const RowBytes& bytes) const {
    return listed_.messages(address, bytes);
}

parallel::Exchange WideHalo::Routes::messages(const RowAddress& address,
                                              const RowBytes& bytes) const {
    parallel::Exchange traffic;
    for (const auto& [peer, row] : out) traffic.out.push_back({peer, address(row), bytes(row)});
    for (const auto& [peer, row] : in) traffic.in.push_back({peer, address(row), bytes(row)});
    return traffic;
}

WideHalo::Routes WideHalo::routes_for(const Slabs& slabs, Span TileRows::*wanted) {
    const Index cells = slabs.all_rows() - 2;
    const int rank = slabs.communicator().rank();
    Routes routes;
    for (int taker = 0; taker < slabs.communicator().size(); ++taker) {
        const TileRows rows = rows_of_rank(slabs, taker);
        for (const Span side :
             {Span((rows.*wanted).first, rows.own.first), Span(rows.own.end, (rows.*wanted).end)}) {
            for (Index row = side.first; row < side.end; ++row) {
                const Index source =
                    rows.are_unrolled ? ((row - 1) % cells + cells) % cells + 1 : row;
                const int owner = slabs.owner(source * slabs.row_nodes());
                if (owner == rank) routes.out.push_back({taker, source});
                if (taker == rank) routes.in.push_back({owner, row});
            }
        }
    }
    return routes;
}

}  // namespace ejecta::pic
