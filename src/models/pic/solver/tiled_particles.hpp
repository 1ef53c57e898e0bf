#pragma once

#include <utility>

#include "binning/binned_particles.hpp"
#include "exec/backend.hpp"
#include "models/pic/decomposition/wide_halo.hpp"
#include "models/pic/solver/optional_fields.hpp"
#include "models/pic/solver/solver.hpp"
#include "parallel/devices.hpp"
#include "pic/tiles/layouts.hpp"
#include "pic/tiles/list_tiles.hpp"
#include "pic/tiles/tile_records.hpp"

namespace ejecta::pic {

/// Lays the particles out in tiles for a run of steps, and sorts them there. Everything else takes
/// them lying plainly: see pic/tiles/layouts.hpp.
template <class Backend, class Real, int D, class ParticleArrays>
class TiledParticles {
public:
    /// `work` is on the device. A tile's sums take `record_size` numbers.
    TiledParticles(Backend& device, binning::BinnedParticles<ParticleArrays>& particles,
                   const Problem& problem, const Slabs& slabs, Work* work, int record_size)
        : device_(device),
          particles_(particles),
          halo_(slabs),
          grid_(tile_grid_of<D>(problem, halo_.rows())),
          cells_(slabs.nodes()),
          work_(work),
          record_size_(record_size),
          arena_(device),
          bins_(arena_.array<CellBin>(cells_.size()) - cells_.first),
          occupied_(new_mask()),
          needed_(new_mask()),
          listed_(new_mask()),
          first_place_(arena_.array<Index>(grid_.words() + 1)),
          record_by_tile_(
              arena_.array<Index>(grid_.tiles.size(), 2 * grid_.tiles.stride[D - 1] + 1)) {}

    [[nodiscard]] const TileGrid<D>& grid() const { return grid_; }
    [[nodiscard]] const WideHalo& halo() const { return halo_; }
    [[nodiscard]] bool is_in_tiles() const { return is_in_tiles_; }
    [[nodiscard]] Index first_awake() const { return first_awake_; }
    [[nodiscard]] Index sleepers_end() const { return sleepers_end_; }
    /// Those that have not woken.
    [[nodiscard]] Index sleepers() const { return sleepers_; }
    /// Closing them takes a few passes over all the particles, and leaving them takes memory.
    [[nodiscard]] bool has_many_holes() const {
        return sleepers_end_ - sleepers_ > particles_.capacity() / 8;
    }
    void set_sleepers(Index count) { sleepers_ = count; }
    [[nodiscard]] Index tile_capacity() const { return tile_capacity_; }
    [[nodiscard]] const CellBin* bins() const { return bins_; }
    [[nodiscard]] NodeMask occupied() const { return occupied_; }
    [[nodiscard]] NodeMask needed() const { return needed_; }
    [[nodiscard]] NodeMask listed() const { return listed_; }
    [[nodiscard]] const Index* ids() const { return ids_.data(); }
    [[nodiscard]] Index* start() const { return start_.data() + 1; }
    [[nodiscard]] Index* next_keys() const { return next_keys_.data(); }
    [[nodiscard]] FilledSlots filled_slots() const {
        return {particles_.current().cell, bins_, sleepers_end_, first_awake_};
    }

    /// All clear, and living as long as this.
    [[nodiscard]] NodeMask new_mask() { return {arena_.array<unsigned>(grid_.words())}; }
    void clear(NodeMask mask) const { device_.clear(mask.words, grid_.words() * sizeof(unsigned)); }

    // The items of a step's loops.
    [[nodiscard]] exec::Live while_running(Span items) const { return {&work_->running, items}; }
    [[nodiscard]] exec::Live slots(const Span* span) const { return {span, particles_.capacity()}; }
    [[nodiscard]] exec::Live places(const Span* span) const { return {span, tile_capacity_}; }
    [[nodiscard]] exec::Live cells() const { return {&work_->bins, tile_capacity_ * kTileCells}; }
    [[nodiscard]] exec::Live node_items() const {
        return {&work_->node_items, tile_capacity_ * kItemsPerTile};
    }
    [[nodiscard]] exec::TileList<D> list(const Span* span) const {
        return {grid_.tiles, ids(), places(span)};
    }

    /// The keys of those that are awake are left for the caller to write. `sleeping` may be null.
    void lay_in_tiles(NodeMask sleeping) {
        const Index sorted = particles_.sorted();
        const Index count = particles_.count();
        Index* sleepers_before = nullptr;
        if (sleeping.words != nullptr) {
            sleepers_before = particles_.spare_start();
            exec::for_each(device_, cells_,
                           CountSleepers<D>{grid_, sleeping, particles_.start(), sleepers_before});
            device_.exclusive_scan(sleepers_before + cells_.first, cells_.size() + 1);
            device_.download(&sleepers_end_, sleepers_before + cells_.end, sizeof(Index));
            if (sleepers_end_ == 0) sleepers_before = nullptr;
        }
        first_awake_ = exec::kStreamAlignment * groups_of(exec::kStreamAlignment, sleepers_end_);
        sleepers_ = sleepers_end_;
        const Index padding = first_awake_ - sleepers_end_;
        particles_.reserve(count + padding);
        clear(occupied_);
        device_.clear(record_by_tile_, grid_.tiles.size() * sizeof(Index));
        exec::for_each(device_, cells_,
                       ListInTiles<D>{grid_, particles_.start(), sleepers_before, first_awake_,
                                      bins_, occupied_, particles_.order()});
        if (sleepers_end_ > 0) {
            if (padding > 0)
                device_.clear(particles_.order() + sleepers_end_, padding * sizeof(Index));
            reorder({sorted, count}, sorted + padding);
        }
        is_in_tiles_ = true;
        mirror_sleepers();
    }

    void lay_plainly() {
        if (!std::exchange(is_in_tiles_, false)) return;
        Index* start = particles_.start();
        exec::for_each(device_, cells_, SizeBins{bins_, start});
        device_.exclusive_scan(start + cells_.first, cells_.size() + 1);
        if (sleepers_end_ == 0) return;
        Index sorted = 0;
        device_.download(&sorted, start + cells_.end, sizeof sorted);
        exec::for_each(device_, cells_, ListPlainly{bins_, start, particles_.order()});
        reorder({particles_.sorted(), particles_.count()}, sorted);
        sleepers_ = sleepers_end_ = first_awake_ = 0;
    }

    /// The arrays may move.
    void reserve_slots(std::int64_t count) {
        if (count <= particles_.capacity()) return;
        check_particle_count(static_cast<double>(count));
        particles_.reserve(static_cast<Index>(count));
        if (is_in_tiles_) mirror_sleepers();
    }

    /// For a step that found too little, and must begin again.
    void make_room(const Work& work) {
        exec::for_each(device_, cells_, ForgetMovers{bins_});
        reserve_slots(work.needed_slots);
        reserve_tiles(work.listed.end);
    }

    /// Before the first step. Returns how many tiles that will list, if nothing moves.
    Index reserve_for_occupied() {
        count_tiles(Span(grid_.words()));
        device_.exclusive_scan(first_place_, grid_.words() + 1);
        Index count = 0;
        device_.download(&count, first_place_ + grid_.words(), sizeof count);
        reserve_tiles(std::max(count, 1));
        return count;
    }

    /// The first half of the sort, which changes nothing that `make_room` cannot undo.
    void count_bins() {
        const exec::Live words = while_running(grid_.words());
        exec::for_each_lane<Real>(device_, slots(&work_->to_sort), FindMovers<D>{sort()});
        count_tiles(words);
        exec::exclusive_scan(device_, first_place_, words, 1);
        const TileRows& rows = grid_.rows;
        const Vec<Index, 2> outer{(rows.inner.first - rows.listed.first) * row_tiles(),
                                  (rows.listed.end - rows.inner.end) * row_tiles()};
        exec::for_each(device_, words,
                       ListTiles{listed_, first_place_, grid_.words(), ids_.data(), tile_capacity_,
                                 outer, kItemsPerTile, work_});
        exec::for_each(device_, node_items(), CountBins<D, Backend::kNodesPerItem>{sort()});
        exec::exclusive_scan(device_, start_.data(), cells(), 2);
    }

    void fill_bins(NodeMask sleeping) {
        exec::for_each(device_, node_items(), FillBins<D, Backend::kNodesPerItem>{sort()});
        exec::for_each(device_, places(&work_->tiles),
                       PlaceRecords<D>{sort(), sleeping, tile_capacity_, record_by_place_.data(),
                                       record_by_tile_});
    }

    /// Of one of the list's parts.
    [[nodiscard]] exec::TileSums<Real> sums(int part) const {
        return {places(&work_->parts[part]), start(), particles_.order(), record_by_place_.data(),
                records_.data()};
    }

    [[nodiscard]] TileRecords<Real, D> records() const {
        return {grid_, record_by_tile_, records_.data(), record_size_};
    }

    [[nodiscard]] parallel::Exchange record_messages() const {
        const TileRows& rows = grid_.rows;
        const std::size_t row_size = std::size_t{1} * row_tiles() * record_size_;
        return halo_.for_listed_rows(
            [&](Index row) {
                return row < rows.inner.first
                           ? records_.data() + (row - rows.listed.first) * row_size
                           : records_.data() + records_.size() - (rows.listed.end - row) * row_size;
            },
            row_size * sizeof(Real));
    }

    [[nodiscard]] parallel::Exchange messages_of(NodeMask mask) const {
        return halo_.for_masked_rows([&](Index row) { return first_word(mask, row); },
                                     row_words() * sizeof(unsigned));
    }

    [[nodiscard]] Index row_words() const {
        return D == 1 ? grid_.words() : grid_.tiles.stride[D - 1] / kWordTiles;
    }
    [[nodiscard]] unsigned* first_word(NodeMask mask, Index row) const {
        return mask.words + std::ptrdiff_t{row - grid_.rows.masked.first} * row_words();
    }

    [[nodiscard]] std::span<std::byte> memory_between_steps() const {
        return std::as_writable_bytes(std::span(records_.data(), records_.size()));
    }

    /// The chains borrow the keys that the move has yet to write.
    [[nodiscard]] TileSort<D> sort() const {
        return {grid_,
                work_,
                bins_,
                occupied_,
                ids(),
                particles_.current().cell,
                particles_.keys(),
                next_keys(),
                start(),
                particles_.order()};
    }

    /// After a move: what it wrote becomes current.
    void swap() {
        particles_.swap_sets();
        particles_.swap_keys(next_keys_);
    }

private:
    static constexpr int kItemsPerTile = kTileCells / Backend::kNodesPerItem;

    void reserve_tiles(Index count) {
        if (count <= tile_capacity_) return;
        const Index most = groups_of(kTileCells, grid_.grid_index.cells[0] + 2) *
                           (grid_.tiles.size() / grid_.tiles.extent[0]);
        tile_capacity_ = std::min(count + spare_tiles(count, tile_capacity_ > 0), most);
        ids_.reserve(device_, tile_capacity_);
        record_by_place_.reserve(device_, tile_capacity_);
        start_.reserve(device_, std::size_t{1} * tile_capacity_ * kTileCells + 2);
        records_.extend(device_, std::size_t{1} * tile_capacity_ * record_size_);
    }

    template <class Words>
    void count_tiles(const Words& words) {
        exec::for_each(device_, words, MarkNear<D>{grid_, occupied_, kNeededReach, needed_});
        exec::for_each(device_, words, CountTiles<D>{grid_, needed_, listed_, first_place_});
    }

    [[nodiscard]] Index row_tiles() const {
        return groups_of(kTileCells, grid_.grid_index.cells[0] + 2) *
               (D == 3 ? grid_.tiles.extent[D / 2] : 1);
    }

    /// The order must be written up to `sorted`. The new particles follow.
    void reorder(Span new_ones, Index sorted) {
        exec::for_each(device_, new_ones.size(),
                       ListSlots{new_ones.first, particles_.order() + sorted});
        const Index count = sorted + new_ones.size();
        exec::for_each_lane<Real>(
            device_, count,
            Reorder<ParticleArrays>{particles_.current(), particles_.spare(), particles_.order()});
        reorder_optional_fields(device_, particles_, Span(count));
        particles_.swap_sets();
        particles_.set_counts(sorted, count);
    }

    /// So that a cell can wake in any step, without a copy.
    void mirror_sleepers() {
        next_keys_.extend(device_, particles_.capacity());
        if (sleepers_end_ == 0) return;
        particles_.spare_columns().copy_first(particles_.columns(), sleepers_end_);
        for (Index* keys : {particles_.keys(), next_keys()})
            device_.copy(keys, particles_.current().cell, sleepers_end_ * sizeof(Index));
    }

    Backend& device_;
    binning::BinnedParticles<ParticleArrays>& particles_;
    WideHalo halo_;
    TileGrid<D> grid_;
    Span cells_;
    Work* work_;
    int record_size_;
    exec::Arena arena_;
    CellBin* bins_;
    NodeMask occupied_;
    NodeMask needed_;
    NodeMask listed_;
    Index* first_place_;
    Index* record_by_tile_;

    bool is_in_tiles_ = false;
    Index sleepers_ = 0;
    Index sleepers_end_ = 0;
    Index first_awake_ = 0;
    Index tile_capacity_ = 0;
    exec::Buffer<Index> next_keys_;
    exec::Buffer<Index> ids_;
    exec::Buffer<Index> record_by_place_;
    exec::Buffer<Index> start_;
    exec::Buffer<Real> records_;
};

}  // namespace ejecta::pic
