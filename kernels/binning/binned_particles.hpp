#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "binning/attributes.hpp"
#include "binning/column_set.hpp"
#include "exec/kernel.hpp"

namespace ejecta::binning {

/// Leaves room for a loop to count a block past the end.
inline constexpr Index kMostParticles = 2'140'000'000;

/// A few new particles should allocate nothing, and a count that has grown will grow again.
constexpr std::int64_t spare_slots(std::int64_t count, bool has_grown) {
    return count / (has_grown ? 16 : 64) + 256;
}

/// Particles kept in the stable order of their `cell` attribute, in two sets of arrays.
///
/// A step writes each particle's next cell to `keys()` and calls `sort`, which moves nothing. Its
/// kernels read `current()` through `segments()`, and one of them writes `spare()` in the new
/// order; ReorderColumns does that for optional columns. `commit` then swaps the sets. Without a
/// commit, sorting leaves the state as it was.
template <class ParticleArrays>
class BinnedParticles {
public:
    /// The lists of starts can be read `margin` beyond either end of `cells`.
    BinnedParticles(exec::Device& device, Span cells, std::size_t margin,
                    const std::vector<NamedColumn>& columns = columns_of<ParticleArrays>())
        : device_(&device),
          cells_(cells),
          arena_(device),
          start_(arena_.array<Index>(listed_cells(), margin) - cells.first),
          next_start_(arena_.array<Index>(listed_cells(), margin) - cells.first),
          current_{{device, columns_of<ParticleArrays>(), columns}},
          spare_{{device, columns_of<ParticleArrays>(), columns}} {}

    /// The particles before this one are in order of cell.
    [[nodiscard]] Index sorted() const { return sorted_; }
    [[nodiscard]] Index count() const { return count_; }
    [[nodiscard]] Index capacity() const { return capacity_; }
    [[nodiscard]] const ParticleArrays& current() const { return current_.arrays; }
    [[nodiscard]] const ParticleArrays& spare() const { return spare_.arrays; }
    [[nodiscard]] const ColumnSet& columns() const { return current_.columns; }
    [[nodiscard]] const ColumnSet& spare_columns() const { return spare_.columns; }
    /// Where each cell's particles begin in `current()`.
    [[nodiscard]] Index* start() const { return start_; }
    /// The end of the cells, as a key, removes the particle.
    [[nodiscard]] Index* keys() const { return keys_.data(); }

    /// `current()`, with the keys in place of the cells.
    [[nodiscard]] ParticleArrays keyed() const {
        ParticleArrays arrays = current();
        arrays.cell = keys();
        return arrays;
    }

    [[nodiscard]] std::vector<Column> columns_and_keys() const {
        std::vector<Column> all(columns().all().begin(), columns().all().end());
        all.push_back(Column::of(keys()));
        return all;
    }

    [[nodiscard]] exec::Segments segments() const {
        return {keys_.data(), order_.data(), next_start_, cells_.end, count_, cells_.first};
    }

    /// Makes room for the first particles, which the caller writes in order, with `start()`.
    void begin_with(Index count) {
        reserve(std::max(count, 1));
        count_ = sorted_ = count;
    }

    /// Adds slots at the end, for the caller to fill; the next sort puts them in their place.
    /// Returns the first.
    Index append(Index more) {
        reserve(count_ + more);
        return std::exchange(count_, count_ + more);
    }

    /// Forgets the last that were appended. They stay readable until more are.
    void take_back(Index appended) { count_ -= appended; }

    /// Growing moves the arrays, and loses the order and the spare set.
    void reserve(Index count) {
        if (count <= capacity_) return;
        const std::int64_t spare = spare_slots(count, capacity_ != 0);
        capacity_ = static_cast<Index>(std::min<std::int64_t>(count + spare, kMostParticles));
        capacity_ = std::max(capacity_, count);
        current_.grow(capacity_, count_);
        spare_.grow(capacity_, 0);
        keys_.extend(*device_, capacity_, count_);
        order_.extend(*device_, capacity_);
    }

    /// Writes the number of particles kept to `kept`, on the device.
    void sort(Index* kept, bool many_move = false) {
        device_->reserve_rebin(capacity_, cells_.size());
        const exec::Rebin job{count_,
                              sorted_,
                              cells_.end,
                              current().cell,
                              start_,
                              keys_.data(),
                              order_.data(),
                              next_start_,
                              kept,
                              cells_.first,
                              many_move || count_ - sorted_ > count_ / 4};
        device_->rebin(job);
    }

    void commit(Index kept) {
        std::swap(current_, spare_);
        std::swap(start_, next_start_);
        count_ = sorted_ = kept;
    }

    // For an owner that sorts them in a way of its own, and then has to write `start()` again.

    [[nodiscard]] Index* order() const { return order_.data(); }
    /// Scratch, for each cell.
    [[nodiscard]] Index* spare_start() const { return next_start_; }
    void swap_sets() { std::swap(current_, spare_); }
    void swap_keys(exec::Buffer<Index>& other) { std::swap(keys_, other); }
    void set_counts(Index sorted, Index count) {
        sorted_ = sorted;
        count_ = count;
    }

    /// Saves or restores the particles, as they lie.
    template <class Archive>
    void keep(Archive& archive) {
        Index count = count_;
        archive.keep("particles/count", count);
        if (archive.restoring()) begin_with(count);
        archive.keep("particles/sorted", sorted_);
        archive.keep("particles/start", *device_, start_ + cells_.first, listed_cells());
        each_record(archive, [&](const std::string& name, auto* array) {
            archive.keep(name, *device_, array, count);
        });
    }

    /// Visits each array of the present particles, with its name in the archive. Those that
    /// a checkpoint lacks are left out.
    template <class Archive, class Visit>
    void each_record(const Archive& archive, Visit visit) const {
        for (const NamedColumn& column : columns().all()) {
            if (column.may_be_absent && archive.lacks(column.record())) continue;
            column.visit([&](auto* array) { visit(column.record(), array); });
        }
    }

private:
    [[nodiscard]] std::size_t listed_cells() const {
        return static_cast<std::size_t>(cells_.size()) + 1;
    }

    struct Set {
        ColumnSet columns;
        ParticleArrays arrays{};

        void grow(Index capacity, Index preserved) {
            columns.grow(capacity, preserved);
            arrays = columns.template core<ParticleArrays>();
        }
    };

    exec::Device* device_;
    Span cells_;
    exec::Arena arena_;
    Index* start_;
    Index* next_start_;
    Index capacity_ = 0;
    Index count_ = 0;
    Index sorted_ = 0;
    Set current_;
    Set spare_;
    exec::Buffer<Index> keys_;
    exec::Buffer<Index> order_;
};

}  // namespace ejecta::binning
