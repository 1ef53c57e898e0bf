#include "models/pic/decomposition/migration.hpp"

#include <algorithm>
#include <tuple>

#include "models/pic/solver/column_kernels.hpp"
#include "models/pic/solver/solver.hpp"
#include "parallel/devices.hpp"

namespace ejecta::pic {
namespace {

/// With some to spare, so that the next steps allocate nothing.
template <class T>
void fit(exec::Device& device, exec::Buffer<T>& buffer, std::size_t size) {
    constexpr std::size_t kLeast = 4096;
    if (size > buffer.size()) buffer.reserve(device, size + size / 2 + kLeast);
}

}  // namespace

binning::Records Migration::records_in(std::byte* buffer,
                                       const std::vector<binning::Column>& columns) {
    columns_.reserve(device_, columns.size());
    columns_.upload(columns);
    return {{columns_.data(), static_cast<int>(columns.size())},
            buffer,
            binning::record_bytes(columns)};
}

// It fetches twice as many as left the last time, so that it seldom has to go back for more.
Migration::Packed Migration::pack_leavers(const std::vector<binning::Column>& columns, Span items) {
    constexpr Index kLeast = 256;
    const std::size_t record_bytes = binning::record_bytes(columns);
    length_.reserve(device_, 1);
    for (Index length = emigrants_ + departures_;;) {
        const Index capacity =
            length + std::min(length + kLeast, std::max(items.size() - length, 0));
        fit(device_, listed_, capacity);
        fit(device_, outgoing_, capacity * record_bytes);
        device_.clear(length_.data(), sizeof(Index));
        launch_on_columns(
            device_, items.size(),
            binning::ListLeavers{static_cast<const Index*>(columns.back().array), items.first,
                                 slabs_.nodes(), records_in(outgoing_.data(), columns),
                                 listed_.data(), capacity, length_.data()});
        Packed packed{std::vector<binning::Leaver>(capacity),
                      std::vector<std::byte>(capacity * record_bytes)};
        parallel::DeviceExchange(
            slabs_.communicator(), device_, {},
            {{&length, length_.data(), sizeof length},
             {packed.leavers.data(), listed_.data(), capacity * sizeof(binning::Leaver)},
             {packed.records.data(), outgoing_.data(), packed.records.size()}})
            .finish();
        if (length > capacity) continue;
        packed.leavers.resize(length);
        return packed;
    }
}

Index Migration::send(const std::vector<binning::Column>& columns, Span slots, Index sorted) {
    parallel::Communicator& communicator = slabs_.communicator();
    const std::size_t record_bytes = binning::record_bytes(columns);
    const Packed packed = pack_leavers(columns, slots);
    // Rank, item and place. One that leaves the grid is for the rank past the last.
    std::vector<std::tuple<int, Index, std::size_t>> leavers;
    leavers.reserve(packed.leavers.size());
    for (const auto& [item, key] : packed.leavers)
        leavers.emplace_back(slabs_.owner(key), item, leavers.size());
    std::sort(leavers.begin(), leavers.end());
    leaving_.assign(communicator.size() + 1, {});
    std::vector<Index> items;
    std::vector<std::byte> outgoing;
    for (const auto& [rank, item, place] : leavers) {
        ++(item < sorted ? leaving_[rank].sorted : leaving_[rank].appended);
        items.push_back(item);
        const std::byte* record = &packed.records[place * record_bytes];
        outgoing.insert(outgoing.end(), record, record + record_bytes);
    }
    fit(device_, items_, items.size());
    items_.upload(items);
    departures_ = leaving_.back().size();
    emigrants_ = static_cast<Index>(items.size()) - departures_;

    const std::vector<Batch> batches = communicator.gather_equal(leaving_);
    std::vector<std::uint8_t> sort_priority;
    arriving_.clear();
    for (int from = 0; from < communicator.size(); ++from) {
        const Batch& batch =
            arriving_.emplace_back(batches[from * leaving_.size() + communicator.rank()]);
        const int side = from < communicator.rank() ? -1 : 1;
        sort_priority.insert(sort_priority.end(), batch.sorted,
                             binning::sort_priority(false, side));
        sort_priority.insert(sort_priority.end(), batch.appended,
                             binning::sort_priority(true, side));
    }
    check_particle_count(slots.end + static_cast<double>(sort_priority.size()));
    fit(device_, priority_, sort_priority.size());
    priority_.upload(sort_priority);
    sorted_ = sorted;
    first_arrival_ = slots.end;
    arrivals_ = static_cast<Index>(sort_priority.size());

    std::vector<std::byte> incoming(arrivals_ * record_bytes);
    communicator.exchange(messages(outgoing.data(), incoming.data(), record_bytes));
    communicator.statistics().sent_bytes += static_cast<std::int64_t>(emigrants_ * record_bytes);
    fit(device_, incoming_, incoming.size());
    incoming_.upload(incoming);
    return arrivals_;
}

void Migration::receive(const std::vector<binning::Column>& columns, Index emigrants_key,
                        Index others_key) {
    launch_on_columns(
        device_, emigrants_ + departures_,
        binning::DropLeavers{items_.data(), emigrants_, static_cast<Index*>(columns.back().array),
                             emigrants_key, others_key});
    if (arrivals_ == 0) return;
    launch_on_columns(device_, arrivals_,
                      binning::UnpackGuests{records_in(incoming_.data(), columns), first_arrival_});
}

parallel::Exchange Migration::messages(std::byte* out, std::byte* in,
                                       std::size_t record_bytes) const {
    const auto list = [&](const std::vector<Batch>& batches, std::byte* records) {
        std::vector<parallel::Message> all;
        for (int peer = 0; peer < slabs_.communicator().size(); ++peer) {
            if (batches[peer].size() == 0) continue;
            all.push_back({peer, records, batches[peer].size() * record_bytes});
            records += all.back().bytes;
        }
        return all;
    };
    return {list(leaving_, out), list(arriving_, in)};
}

void* Migration::send_buffer(std::size_t record_bytes) {
    fit(device_, outgoing_, emigrants_ * record_bytes);
    return outgoing_.data();
}

void* Migration::exchange_buffers(std::size_t record_bytes) {
    fit(device_, incoming_, arrivals_ * record_bytes);
    parallel::exchange_on_device(slabs_.communicator(), device_,
                                 messages(outgoing_.data(), incoming_.data(), record_bytes));
    return incoming_.data();
}

void Migration::order_arrivals(const exec::Segments& segments) const {
    if (arrivals_ == 0) return;
    launch_on_columns(
        device_, segments.bins - segments.first_bin,
        seating(segments.start + segments.first_bin, const_cast<Index*>(segments.order)));
}

std::vector<double> Migration::particles_by_row(const Index* start) const {
    const Index rows = slabs_.rows().size();
    const exec::Buffer<Index> picked(device_, rows + 1);
    launch_on_columns(
        device_, rows + 1,
        binning::PickEvery{start + slabs_.nodes().first, slabs_.row_nodes(), picked.data()});
    std::vector<double> particles;
    for (const std::vector<Index>& starts : slabs_.communicator().gather_lists(picked.download())) {
        for (std::size_t row = 0; row + 1 < starts.size(); ++row)
            particles.push_back(starts[row + 1] - starts[row]);
    }
    return particles;
}

}  // namespace ejecta::pic
