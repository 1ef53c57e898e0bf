// How the grid is divided between the ranks: in slabs of whole rows along its slowest axis.
//
// A row is all the nodes at one coordinate of that axis. The first and the last rank own the ghost
// rows too. Nodes keep their numbers in the whole grid, and a rank's arrays are shifted to suit, so
// a kernel cannot tell that it has only a part. Besides its own rows a rank stores one of each
// neighbour's, and above those rows for the images across a periodic side.
#pragma once

#include <vector>

#include "models/pic/setup/geometry.hpp"
#include "parallel/communicator.hpp"

namespace ejecta::pic {

/// Cuts rows into `parts` runs of loads as nearly equal as can be, and returns their edges. The
/// first and the last row go with their neighbours.
[[nodiscard]] std::vector<Index> even_cut(const std::vector<double>& loads, int parts);

/// In each row of the whole grid.
struct RowParticles {
    std::vector<double> awake;
    std::vector<double> asleep;  ///< may be empty
};

class Slabs {
public:
    /// Evens out the work, given the particles in each row. One process needs none.
    Slabs(const Problem& problem, parallel::Communicator& communicator,
          const std::vector<double>& particles);
    /// For the particles that the problem starts with.
    Slabs(const Problem& problem, parallel::Communicator& communicator);

    [[nodiscard]] parallel::Communicator& communicator() const { return *communicator_; }
    [[nodiscard]] bool is_distributed() const { return communicator_->is_distributed(); }
    [[nodiscard]] bool is_periodic() const { return periodic_; }
    [[nodiscard]] Index row_nodes() const { return row_nodes_; }
    [[nodiscard]] Index all_rows() const { return edges_.back(); }

    [[nodiscard]] Span rows(int rank) const { return {edges_[rank], edges_[rank + 1]}; }
    [[nodiscard]] Span rows() const { return rows(communicator_->rank()); }
    [[nodiscard]] Index image_row(int rank) const { return rows(rank).end + 1; }
    [[nodiscard]] Span nodes() const { return nodes_of(rows()); }
    [[nodiscard]] Span nodes_of(Span some_rows) const {
        return {some_rows.first * row_nodes_, some_rows.end * row_nodes_};
    }
    [[nodiscard]] Span stored_nodes() const;
    [[nodiscard]] int owner(Index node) const;

    /// The part of a box in this rank's rows, and in `above` more.
    template <int D>
    [[nodiscard]] exec::NodeBox<D> own(exec::NodeBox<D> box, Index above = 0) const {
        const Span common = overlap({box.first[D - 1], box.first[D - 1] + box.extent[D - 1]},
                                    {rows().first, rows().end + above});
        box.first[D - 1] = common.first;
        box.extent[D - 1] = common.size();
        return box;
    }

    /// The ghost groups of this rank's nodes, with the images that another rank owns in its image
    /// rows.
    [[nodiscard]] HaloLists own(const HaloLists& lists) const;

    template <class Item, class Node>
    [[nodiscard]] std::vector<Item> own(std::vector<Item> items, Node Item::*node) const {
        std::erase_if(items, [&](const Item& item) { return !nodes().holds(item.*node); });
        return items;
    }

    /// The weights of the rows for a new cut, if one would spare the busiest rank enough to pay for
    /// itself, and else none. It gives no rank more than `most_particles`, if any cut can.
    [[nodiscard]] std::vector<double> weights_for_new_cut(const RowParticles& particles,
                                                          double most_particles) const;

    [[nodiscard]] static Span overlap(Span one, Span other) {
        const Index first = max(one.first, other.first);
        return {first, max(first, min(one.end, other.end))};
    }

    /// Whether a scheme's rows go on across a periodic side, with numbers beyond the grid's.
    [[nodiscard]] bool unrolls(Scheme scheme) const {
        return is_periodic() && is_distributed() && scheme == Scheme::kApic;
    }

    /// The items whose `node` lies in some rows, and a copy for each further time that they hold
    /// it.
    template <class Item>
    [[nodiscard]] std::vector<Item> in_rows(const std::vector<Item>& items, Span some_rows,
                                            Scheme scheme) const {
        const Span wanted = nodes_of(some_rows);
        const Index period = (all_rows() - 2) * row_nodes();
        const Index turns = unrolls(scheme) ? groups_of(period, wanted.size()) : 0;
        std::vector<Item> found;
        for (const Item& item : items) {
            for (Index turn = -turns; turn <= turns; ++turn) {
                const std::int64_t node = item.node + std::int64_t{turn} * period;
                if (node >= wanted.first && node < wanted.end)
                    found.emplace_back(item).node = static_cast<Index>(node);
            }
        }
        return found;
    }

private:
    [[nodiscard]] std::vector<double> loads(std::vector<double> particles) const;

    parallel::Communicator* communicator_;
    bool periodic_;
    double cell_cost_;  ///< of an empty one, in particles
    Index row_nodes_ = 1;
    std::vector<Index> edges_;
};

/// Throws InputError unless the problem can be cut for so many ranks.
void check_divisible(const Problem& problem, int ranks, const std::string& source);

}  // namespace ejecta::pic
