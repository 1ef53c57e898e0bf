#pragma once

#include <map>

#include "models/pic/setup/domain.hpp"
#include "models/pic/solver/tiled_particles.hpp"
#include "pic/contact/hand_over.hpp"
#include "pic/contact/list_sites.hpp"
#include "pic/contact/meet.hpp"
#include "pic/contact/share_corners.hpp"
#include "pic/contact/strain_bodies.hpp"

namespace ejecta::pic::contact {

/// Owns the lists of the sites where bodies meet, and launches their kernels. None of them waits.
template <class Backend, class Real, int D>
class BodyContact {
public:
    using Particles = apic::Particles<Real, D>;
    using Tiles = TiledParticles<Backend, Real, D, Particles>;
    using View = apic::NodeView<Real, D>;

    /// `work` is on the device.
    BodyContact(Backend& device, const Domain<Real, D>& domain, const Tiles& tiles,
                const Bodies& bodies, Work* work)
        : device_(device),
          tiles_(tiles),
          work_(work),
          arena_(device),
          body_of_(arena_.copy_of(bodies.of_material)),
          table_{bodies.count, uploaded(bodies.friction), uploaded(bodies.sound_squared)},
          mask_words_(device, std::size_t{2} * (bodies.count + 2) * words()),
          masks_(masks_in(mask_words_.data(), bodies.count)),
          first_(arena_.array<Index>(std::size_t{kContactLists} * words() + 1)),
          first_record_(arena_.copy_of(std::vector<Index>(tiles.grid().tiles.size(), -1))),
          site_number_(domain.template field_in<Index>(
              arena_, domain.slabs().nodes_of(tiles.grid().rows.listed))),
          bodies_(device, 1) {}

    [[nodiscard]] const Vec<Index, kContactLists>& capacity() const { return capacity_; }
    [[nodiscard]] const std::uint8_t* is_handed() const { return is_handed_.data(); }
    /// It changes whenever an array has moved.
    [[nodiscard]] std::uint64_t generation() const { return generation_; }

    /// Between steps. `needed` is from the last that began, or tried to.
    void make_room(const Vec<Index, kContactLists>& needed, Index slots) {
        for (int list = 0; list < kContactLists; ++list) {
            if (needed[list] < capacity_[list] - capacity_[list] / 4)
                continue;  // or steps would be wasted
            capacity_[list] = 2 * needed[list] + 64;
            ++generation_;
        }
        sites_.reserve(device_, capacity_[kSiteList]);
        bodies_.reserve(device_, 1 + capacity_[kBodyList]);
        records_.reserve(device_,
                         std::size_t{1} * capacity_[kRecordList] * tiles_.records().record_size);
        record_by_place_.reserve(device_, tiles_.tile_capacity());
        cells_by_place_.reserve(device_, tiles_.tile_capacity());
        is_handed_.reserve(device_, slots + exec::kStreamAlignment);
    }

    /// Between the two halves of the sort. Ranks must then trade `mask_messages`.
    void mark_bodies(const Particles& particles) {
        device_.clear(mask_words_.data(), mask_words_.size() * sizeof(unsigned));
        exec::for_each(device_, tiles_.while_running(tiles_.grid().tiles.size()),
                       MarkBodies<D>{tiles_.sort(), particles.material, body_of_, masks_});
    }

    [[nodiscard]] parallel::Exchange mask_messages() const {
        return tiles_.halo().for_masked_rows(
            [&](Index row) { return masks_.present + masks_.word_of(first_word(row), 0); },
            masks_.word_of(tiles_.row_words(), 0) * sizeof(unsigned));
    }

    void list_sites() {
        const exec::Live all = tiles_.while_running(words());
        exec::for_each(device_, all, SpreadBodies<D>{tiles_.grid(), masks_});
        exec::for_each(device_, all, MarkSites<D>{tiles_.grid(), masks_});
        exec::for_each(device_, all, CountSites<D>{listing()});
        exec::exclusive_scan(device_, first_, tiles_.while_running(kContactLists * words()), 1);
        exec::for_each(device_, all,
                       ListSites<Real, D>{listing(), sites(), first_record_, capacity_, work_});
    }

    /// Calls `sum(job, body, body_of)` for each body.
    template <class Sum>
    void deposit(Sum sum) {
        exec::TileSums<Real> job = tiles_.sums(0);

        job.places = tiles_.places(&work_->tiles);

        job.record_number = record_by_place_.data();
        job.records = records_.data();
        job.cells = cells_by_place_.data();
        for (int body = 0; body < table_.count; ++body) {
            exec::for_each(
                device_, job.places,
                PlaceBodyRecords<Real, D>{records(), tiles_.ids(), body, record_by_place_.data(),
                                          cells_by_place_.data()});
            sum(job, body, body_of_);
        }
    }

    /// Of where the records of the rows that ranks share begin and end.
    [[nodiscard]] std::vector<parallel::DeviceExchange::Download> row_downloads() {
        const TileRows& rows = tiles_.grid().rows;
        std::vector<parallel::DeviceExchange::Download> downloads;
        for (Index row = rows.listed.first; row <= rows.listed.end; ++row) {
            if (row <= rows.inner.first || row >= rows.inner.end)
                downloads.push_back(
                    {&row_start_[row], listing().of(kRecordList, first_word(row)), sizeof(Index)});
        }
        return downloads;
    }

    /// Once those have come.
    [[nodiscard]] parallel::Exchange record_messages() const {
        const std::size_t size = tiles_.records().record_size;
        const Index first = row_start_.at(tiles_.grid().rows.listed.first);
        return tiles_.halo().for_uneven_rows(
            [&](Index row) { return records_.data() + (row_start_.at(row) - first) * size; },
            [&](Index row) {
                return (row_start_.at(row + 1) - row_start_.at(row)) * size * sizeof(Real);
            });
    }

    void share_corners(const View& view, int firm_group) {
        over_sites(ShareCorners<Real, D>{view, sites(), records(), firm_group});
    }

    void meet(const View& view) {
        const Span own = tiles_.grid().rows.own;
        over_sites(
            MeetBodies<Real, D>{view, sites(), records(), table_, {own.first - 1, own.end + 1}});
    }

    void strain(const View& view, const apic::Relaxation<Real>& relaxation) {
        over_sites(StrainBodies<Real, D>{view, sites(), relaxation});
    }

    void hand_motion(const View& view, const Particles& from, const Particles& to,
                     const Index* order) {
        over_sites(HandMotion<Real, D, Lanes>{cells(), view.constants, view.grid,
                                              view.solid.firm_over_loose(), from, to, order,
                                              table_.count});
    }

    [[nodiscard]] apic::HandedRates<Real, D> hand_rates(const Particles& old,
                                                        const Particles& moved,
                                                        const Vec<Real*, D>& fraction) {
        const auto rates = apic::HandedRates<Real, D>::in(is_handed(), old);
        over_sites(HandRates<Real, D, Lanes>{cells(), moved.material, fraction, rates});
        return rates;
    }

    void forget_handed() { over_sites(ForgetHanded<Real, D>{cells()}); }

private:
    using Lanes = typename Backend::template ItemLanes<Real>;

    [[nodiscard]] Index words() const { return tiles_.grid().words(); }
    [[nodiscard]] Index first_word(Index row) const {
        return (row - tiles_.grid().rows.masked.first) * tiles_.row_words();
    }

    [[nodiscard]] const Real* uploaded(const std::vector<double>& values) {
        return arena_.copy_of(std::vector<Real>(values.begin(), values.end()));
    }

    [[nodiscard]] BodyMasks masks_in(unsigned* all, int bodies) const {
        const std::size_t by_body = (bodies + std::size_t{1}) * words();
        return {bodies, all, all + by_body, {all + 2 * by_body}, {all + 2 * by_body + words()}};
    }

    [[nodiscard]] SiteCounts<D> listing() const { return {tiles_.grid(), masks_, first_}; }
    [[nodiscard]] SiteList<Real, D> sites() const {
        return {sites_.data(), bodies_.data(), site_number_, work_};
    }
    [[nodiscard]] BodyRecords<Real, D> records() const {
        return {tiles_.records(), masks_, first_record_, records_.data()};
    }
    [[nodiscard]] CellsInContact<Real, D> cells() const {
        return {sites(),           tiles_.grid(), tiles_.bins(),
                tiles_.occupied(), body_of_,      is_handed_.data()};
    }

    template <class Kernel>
    void over_sites(const Kernel& kernel) {
        exec::for_each(device_, exec::Live{&work_->sites, capacity_[kSiteList]}, kernel);
    }

    Backend& device_;
    const Tiles& tiles_;
    Work* work_;
    exec::Arena arena_;
    const std::uint8_t* body_of_;
    BodyTable<Real> table_;
    exec::Buffer<unsigned> mask_words_;
    BodyMasks masks_;
    Index* first_;
    Index* first_record_;  ///< negative for good in the rows that are never listed
    Index* site_number_;

    Vec<Index, kContactLists> capacity_{};
    std::uint64_t generation_ = 0;
    exec::Buffer<Site<Real, D>> sites_;
    exec::Buffer<BodyAtSite<Real, D>> bodies_;
    exec::Buffer<Real> records_;
    exec::Buffer<Index> record_by_place_;
    exec::Buffer<std::uint8_t> cells_by_place_;
    exec::Buffer<std::uint8_t> is_handed_;
    std::map<Index, Index> row_start_;
};

}  // namespace ejecta::pic::contact
