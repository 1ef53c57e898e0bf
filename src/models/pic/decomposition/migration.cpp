#include "models/pic/decomposition/migration.hpp"

#include <algorithm>

#include "modelling/support/launcher.hpp"
#include "models/pic/solver/solver.hpp"
#include "parallel/devices.hpp"

namespace ejecta::pic {
namespace {

/// With some to spare, so that the next steps allocate nothing.
template <class T>
void fit(exec::Device& device, exec::Buffer<T>& buffer, std::size_t size) {
    constexpr std::size_t kLeast = 4096;
    if (size > buffer.size()) buffer.make_room(device, size + size / 2 + kLeast);
}

}  // namespace

void Migration::launch(Index count, const binning::MigrationKernels& kernel) const {
    if (count == 0) return;
    const Launcher<binning::MigrationKernels> launcher(device_);
    launcher(count, kernel);
}

std::vector<binning::Leaver> Migration::list_leavers(const Index* keys, Index count) {
    length_.make_room(device_, 1);
    for (;;) {
        const auto room = static_cast<Index>(std::min<std::size_t>(listed_.size(), count));
        length_.upload(Vec<Index, 1>{});
        launch(count,
               binning::ListLeavers{keys, slabs_.nodes(), listed_.data(), room, length_.data()});
        const Index length = length_.read();
        if (length <= room) return listed_.download(length);
        fit(device_, listed_, length);
    }
}

Index Migration::plan(const Index* keys, Index count, Index sorted) {
    parallel::Team& team = slabs_.team();
    std::vector<binning::Leaver> leavers = list_leavers(keys, count);
    // Each key becomes a rank; that of a particle that leaves the grid, one past the last.
    for (binning::Leaver& leaver : leavers) leaver.key = slabs_.owner(leaver.key);
    std::sort(leavers.begin(), leavers.end(), [](const auto& a, const auto& b) {
        return std::pair(a.key, a.item) < std::pair(b.key, b.item);
    });
    leaving_.assign(team.size() + 1, {});
    std::vector<Index> items;
    for (const auto& [item, rank] : leavers) {
        ++(item < sorted ? leaving_[rank].sorted : leaving_[rank].appended);
        items.push_back(item);
    }
    fit(device_, items_, items.size());
    items_.upload(items);
    departures_ = leaving_.back().size();
    emigrants_ = static_cast<Index>(items.size()) - departures_;

    const std::vector<Party> parties = team.gather_equal(leaving_);
    std::vector<std::uint8_t> seniority;
    arriving_.clear();
    for (int from = 0; from < team.size(); ++from) {
        const Party& party = arriving_.emplace_back(parties[from * leaving_.size() + team.rank()]);
        const int side = from < team.rank() ? -1 : 1;
        seniority.insert(seniority.end(), party.sorted, binning::seniority(false, side));
        seniority.insert(seniority.end(), party.appended, binning::seniority(true, side));
    }
    check_particle_count(count + static_cast<double>(seniority.size()));
    fit(device_, seniority_, seniority.size());
    seniority_.upload(seniority);
    sorted_ = sorted;
    first_guest_ = count;
    return guests_ = static_cast<Index>(seniority.size());
}

void Migration::move(binning::Columns columns, Index* keys) {
    columns.add(keys);
    auto* records = static_cast<std::byte*>(luggage(columns.record_bytes()));
    launch(emigrants_ + departures_, binning::PackLeavers{columns, items_.data(), emigrants_,
                                                          records, keys, slabs_.nodes().end});
    records = static_cast<std::byte*>(forward_luggage(columns.record_bytes()));
    launch(guests_, binning::UnpackGuests{columns, records, first_guest_});
}

void* Migration::luggage(std::size_t record_bytes) {
    fit(device_, outgoing_, emigrants_ * record_bytes);
    return outgoing_.data();
}

void* Migration::forward_luggage(std::size_t record_bytes) {
    fit(device_, incoming_, guests_ * record_bytes);
    const auto parcels = [&](const std::vector<Party>& parties, std::byte* records) {
        std::vector<parallel::Parcel> list;
        for (int peer = 0; peer < slabs_.team().size(); ++peer) {
            if (parties[peer].size() == 0) continue;
            list.push_back({peer, records, parties[peer].size() * record_bytes});
            records += list.back().bytes;
        }
        return list;
    };
    parallel::trade_on_device(
        slabs_.team(), device_,
        {parcels(leaving_, outgoing_.data()), parcels(arriving_, incoming_.data())});
    return incoming_.data();
}

void Migration::seat_guests(const exec::Segments& segments) const {
    if (guests_ == 0) return;
    launch(
        segments.bins - segments.first_bin,
        binning::SeatGuests{segments.start + segments.first_bin, const_cast<Index*>(segments.order),
                            sorted_, first_guest_, seniority_.data()});
}

std::vector<double> Migration::particles_by_row(const Index* start) const {
    const Index rows = slabs_.rows().size();
    const exec::Buffer<Index> picked(device_, rows + 1);
    launch(rows + 1,
           binning::PickEvery{start + slabs_.nodes().first, slabs_.row_nodes(), picked.data()});
    std::vector<double> particles;
    for (const std::vector<Index>& starts : slabs_.team().gather_lists(picked.download())) {
        for (std::size_t row = 0; row + 1 < starts.size(); ++row)
            particles.push_back(starts[row + 1] - starts[row]);
    }
    return particles;
}

}  // namespace ejecta::pic
