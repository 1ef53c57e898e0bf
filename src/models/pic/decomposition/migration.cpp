#include "models/pic/decomposition/migration.hpp"

#include <algorithm>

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

std::vector<binning::Leaver> Migration::list_leavers(const Index* keys, Index count) {
    length_.reserve(device_, 1);
    for (;;) {
        const auto capacity = static_cast<Index>(std::min<std::size_t>(listed_.size(), count));
        length_.upload(Vec<Index, 1>{});
        launch_on_columns(
            device_, count,
            binning::ListLeavers{keys, slabs_.nodes(), listed_.data(), capacity, length_.data()});
        const Index length = length_.read();
        if (length <= capacity) return listed_.download(length);
        fit(device_, listed_, length);
    }
}

Index Migration::plan(const Index* keys, Index count, Index sorted) {
    parallel::Communicator& communicator = slabs_.communicator();
    std::vector<binning::Leaver> leavers = list_leavers(keys, count);
    // Each key becomes a rank; that of a particle that leaves the grid, one past the last.
    for (binning::Leaver& leaver : leavers) leaver.key = slabs_.owner(leaver.key);
    std::sort(leavers.begin(), leavers.end(), [](const auto& a, const auto& b) {
        return std::pair(a.key, a.item) < std::pair(b.key, b.item);
    });
    leaving_.assign(communicator.size() + 1, {});
    std::vector<Index> items;
    for (const auto& [item, rank] : leavers) {
        ++(item < sorted ? leaving_[rank].sorted : leaving_[rank].appended);
        items.push_back(item);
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
    check_particle_count(count + static_cast<double>(sort_priority.size()));
    fit(device_, priority_, sort_priority.size());
    priority_.upload(sort_priority);
    sorted_ = sorted;
    first_arrival_ = count;
    return arrivals_ = static_cast<Index>(sort_priority.size());
}

void Migration::move(std::vector<binning::Column> columns, Index* keys) {
    columns.push_back(binning::Column::of(keys));
    columns_.reserve(device_, columns.size());
    columns_.upload(columns);
    const std::size_t record_bytes = binning::record_bytes(columns);
    const auto records_in = [&](void* buffer) {
        return binning::Records{{columns_.data(), static_cast<int>(columns.size())},
                                static_cast<std::byte*>(buffer),
                                record_bytes};
    };
    launch_on_columns(device_, emigrants_ + departures_,
                      binning::PackLeavers{records_in(send_buffer(record_bytes)), items_.data(),
                                           emigrants_, keys, slabs_.nodes().end});
    launch_on_columns(
        device_, arrivals_,
        binning::UnpackGuests{records_in(exchange_buffers(record_bytes)), first_arrival_});
}

void* Migration::send_buffer(std::size_t record_bytes) {
    fit(device_, outgoing_, emigrants_ * record_bytes);
    return outgoing_.data();
}

void* Migration::exchange_buffers(std::size_t record_bytes) {
    fit(device_, incoming_, arrivals_ * record_bytes);
    const auto messages = [&](const std::vector<Batch>& batches, std::byte* records) {
        std::vector<parallel::Message> list;
        for (int peer = 0; peer < slabs_.communicator().size(); ++peer) {
            if (batches[peer].size() == 0) continue;
            list.push_back({peer, records, batches[peer].size() * record_bytes});
            records += list.back().bytes;
        }
        return list;
    };
    parallel::exchange_on_device(
        slabs_.communicator(), device_,
        {messages(leaving_, outgoing_.data()), messages(arriving_, incoming_.data())});
    return incoming_.data();
}

void Migration::order_arrivals(const exec::Segments& segments) const {
    if (arrivals_ == 0) return;
    launch_on_columns(
        device_, segments.bins - segments.first_bin,
        binning::SeatGuests{segments.start + segments.first_bin, const_cast<Index*>(segments.order),
                            sorted_, first_arrival_, priority_.data()});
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
