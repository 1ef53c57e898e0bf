// Rows of fields that pass between the slabs. With one rank, nothing does.
#pragma once

#include "exec/device.hpp"
#include "models/pic/decomposition/slabs.hpp"

namespace ejecta::pic {

/// Arrays with a value, or a record, for each node.
class Fields {
public:
    struct Field {
        std::byte* origin;
        std::size_t node_bytes;
        Index skipped;  ///< nodes at the start of a row that stay as they are
    };

    template <class... Arrays>
    explicit Fields(const Arrays&... arrays) {
        (add(arrays), ...);
    }

    template <class T>
    Fields& add(T* array, std::size_t per_node = 1) {
        list_.push_back({reinterpret_cast<std::byte*>(array), per_node * sizeof(T), 0});
        return *this;
    }

    template <class T, std::size_t N>
    Fields& add(const std::array<T*, N>& components) {
        for (T* component : components) add(component);
        return *this;
    }

    /// A list of starts, which shows what cells are occupied. A row's first entry is also the end
    /// of the row below, and its own cell is an empty ghost.
    Fields& add_starts(const Index* start) {
        add(const_cast<Index*>(start)).list_.back().skipped = 1;
        return *this;
    }

    [[nodiscard]] const std::vector<Field>& list() const { return list_; }

private:
    std::vector<Field> list_;
};

class HaloExchange {
public:
    HaloExchange(exec::Device& device, const Slabs& slabs) : device_(device), slabs_(slabs) {}

    /// Brings in the row above this rank's own, and the row below.
    void fetch_neighbours(const Fields& fields) const;
    /// The row above alone, which holds the upper corners of this rank's cells.
    void fetch_upper_corners(const Fields& fields) const;

    /// Across a periodic side: copies the images of this rank's nodes to its image rows, and back.
    void fetch_images(const Fields& fields) const;
    void return_images(const Fields& fields) const;

    /// Copies to each rank's `to` the rows that it wants of `from`, whoever owns them.
    void fetch_rows(const Fields& from, const std::vector<Span>& wanted, const Fields& to) const;

private:
    struct Move {
        int from;
        int to;
        Span rows;
        Index to_row;
    };

    [[nodiscard]] std::vector<Move> moves_to_image_rows() const;
    [[nodiscard]] std::vector<Move> moves_to_neighbours(bool upwards_too) const;
    void carry_out(const std::vector<Move>& moves, const Fields& from, const Fields& to) const;

    exec::Device& device_;
    const Slabs& slabs_;
};

}  // namespace ejecta::pic
