#include "models/pic/decomposition/halo_exchange.hpp"

#include "parallel/devices.hpp"

namespace ejecta::pic {

void HaloExchange::fetch_neighbours(const Fields& fields) const {
    carry_out(moves_to_neighbours(true), fields, fields);
}

void HaloExchange::fetch_upper_corners(const Fields& fields) const {
    carry_out(moves_to_neighbours(false), fields, fields);
}

void HaloExchange::fetch_images(const Fields& fields) const {
    carry_out(moves_to_image_rows(), fields, fields);
}

void HaloExchange::return_images(const Fields& fields) const {
    std::vector<Move> moves = moves_to_image_rows();
    for (Move& move : moves)
        move = {move.to, move.from, {move.to_row, move.to_row + 1}, move.rows.first};
    carry_out(moves, fields, fields);
}

void HaloExchange::fetch_rows(const Fields& from, const std::vector<Span>& wanted,
                              const Fields& to) const {
    std::vector<Move> moves;
    for (int taker = 0; taker < slabs_.communicator().size(); ++taker) {
        for (int owner = 0; owner < slabs_.communicator().size(); ++owner) {
            const Span rows = Slabs::overlap(slabs_.rows(owner), wanted[taker]);
            if (rows.size() > 0) moves.push_back({owner, taker, rows, rows.first});
        }
    }
    carry_out(moves, from, to);
}

std::vector<HaloExchange::Move> HaloExchange::moves_to_image_rows() const {
    if (!slabs_.is_distributed() || !slabs_.is_periodic()) return {};
    const int last = slabs_.communicator().size() - 1;
    return {{last, 0, {slabs_.all_rows() - 1, slabs_.all_rows()}, slabs_.image_row(0)},
            {0, last, {0, 1}, slabs_.image_row(last)}};
}

std::vector<HaloExchange::Move> HaloExchange::moves_to_neighbours(bool upwards_too) const {
    std::vector<Move> moves;
    for (int upper = 1; upper < slabs_.communicator().size(); ++upper) {
        const Index edge = slabs_.rows(upper).first;
        moves.push_back({upper, upper - 1, {edge, edge + 1}, edge});
        if (upwards_too) moves.push_back({upper - 1, upper, {edge - 1, edge}, edge - 1});
    }
    return moves;
}

void HaloExchange::carry_out(const std::vector<Move>& moves, const Fields& from,
                             const Fields& to) const {
    if (moves.empty()) return;
    parallel::Exchange traffic;
    const auto list = [&](std::vector<parallel::Message>& messages, int peer, const Fields& fields,
                          Span rows) {
        const Span nodes = slabs_.nodes_of(rows);
        for (const auto& [origin, node_bytes, skipped] : fields.list()) {
            messages.push_back({peer, origin + (nodes.first + skipped) * node_bytes,
                                (nodes.size() - skipped) * node_bytes});
        }
    };
    const int rank = slabs_.communicator().rank();
    for (const Move& move : moves) {
        if (move.from == rank) list(traffic.out, move.to, from, move.rows);
        if (move.to == rank)
            list(traffic.in, move.from, to, {move.to_row, move.to_row + move.rows.size()});
    }
    parallel::exchange_on_device(slabs_.communicator(), device_, traffic);
}

}  // namespace ejecta::pic
