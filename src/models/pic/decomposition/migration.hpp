// Particles that pass between the slabs, over any distance.
#pragma once

#include "binning/migration.hpp"
#include "exec/buffer.hpp"
#include "models/pic/decomposition/slabs.hpp"

namespace ejecta::pic {

/// Its calls come in the order below, once for each sort, and all ranks must make them. Arrivals
/// are only borrowed until the sort is committed.
class Migration {
public:
    Migration(exec::Device& device, const Slabs& slabs) : device_(device), slabs_(slabs) {}

    /// Sends the particles among `items` whose keys are not this rank's cells, with one wait for
    /// the device. The last column is the keys. Returns how many have arrived.
    [[nodiscard]] Index send(const std::vector<binning::Column>& columns, Span items, Index sorted);
    /// Appends the arrivals to the columns, which may have moved, and keys the leavers to be
    /// discarded: those that went to another rank with `emigrants_key`.
    void receive(const std::vector<binning::Column>& columns, Index emigrants_key,
                 Index others_key);
    /// After the sort, gives each cell the order that it would have had on one rank.
    void order_arrivals(const exec::Segments& segments) const;
    /// The kernel that does so, for any list of cells' starts.
    [[nodiscard]] binning::SeatGuests seating(const Index* start, Index* order) const {
        return {start, order, sorted_, first_arrival_, priority_.data()};
    }

    /// Sends a record for each emigrant, from `send_buffer`. Returns those of the arrivals.
    [[nodiscard]] void* send_buffer(std::size_t record_bytes);
    [[nodiscard]] void* exchange_buffers(std::size_t record_bytes);

    [[nodiscard]] Index first_arrival() const { return first_arrival_; }
    [[nodiscard]] Index arrivals() const { return arrivals_; }
    /// On the device: the emigrants, and after them those that leave the grid.
    [[nodiscard]] const Index* leavers() const { return items_.data(); }
    [[nodiscard]] Index emigrants() const { return emigrants_; }
    [[nodiscard]] Index departures() const { return departures_; }

    /// In each row of the whole grid. `start` is that of the sorted particles.
    [[nodiscard]] std::vector<double> particles_by_row(const Index* start) const;

private:
    struct Batch {
        Index sorted = 0;
        Index appended = 0;

        [[nodiscard]] Index size() const { return sorted + appended; }
    };

    struct Packed {
        std::vector<binning::Leaver> leavers;
        std::vector<std::byte> records;
    };

    [[nodiscard]] binning::Records records_in(std::byte* buffer,
                                              const std::vector<binning::Column>& columns);
    [[nodiscard]] Packed pack_leavers(const std::vector<binning::Column>& columns, Span items);
    [[nodiscard]] parallel::Exchange messages(std::byte* out, std::byte* in,
                                              std::size_t record_bytes) const;

    exec::Device& device_;
    const Slabs& slabs_;
    std::vector<Batch> leaving_;  ///< by rank
    std::vector<Batch> arriving_;
    Index sorted_ = 0;
    Index first_arrival_ = 0;
    Index arrivals_ = 0;
    Index emigrants_ = 0;
    Index departures_ = 0;
    exec::Buffer<binning::Column> columns_;
    exec::Buffer<Index> length_;
    exec::Buffer<binning::Leaver> listed_;
    exec::Buffer<Index> items_;
    exec::Buffer<std::uint8_t> priority_;
    exec::Buffer<std::byte> outgoing_;
    exec::Buffer<std::byte> incoming_;
};

}  // namespace ejecta::pic
