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

    /// Finds the particles whose keys are not this rank's cells. Returns how many will arrive.
    [[nodiscard]] Index plan(const Index* keys, Index count, Index sorted);
    /// Appends the arrivals to the columns, and keys the leavers to be discarded.
    void move(std::vector<binning::Column> columns, Index* keys);
    /// After the sort, gives each cell the order that it would have had on one rank.
    void order_arrivals(const exec::Segments& segments) const;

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

    [[nodiscard]] std::vector<binning::Leaver> list_leavers(const Index* keys, Index count);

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
