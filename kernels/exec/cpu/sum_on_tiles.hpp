// The sums of exec/cell_tiles.hpp on the CPU. Contributions are staged with SIMD across items. They
// are then added item by item, with SIMD across a line's nodes and their sums, which
// roll along the tile: after each cell its lowest nodes are complete.
#pragma once

#include <algorithm>

#include "exec/cpu/loops.hpp"

namespace ejecta::exec {
namespace cpu {

constexpr int same_lane(int lane) { return lane; }
constexpr int in_next_quad(int lane) { return lane + kQuad; }

/// A quad for each of `Nodes` nodes along x, in as few packs as hold them.
template <class Real, int Nodes>
struct NodeLine {
    static constexpr int kWidth = std::clamp(kWidthOf<Pack<Real>>, kQuad, Nodes == 2 ? 8 : 16);
    static constexpr int kPacks = groups_of(kWidth, Nodes* kQuad);
    using Part = Pack<Real, kWidth>;

    [[nodiscard]] static Part repeated(const Real* quad) { return repeat_quad<Part>(quad); }

    /// For each node its own of an item's weights, which are a pitch apart.
    [[nodiscard]] static Part spread(const Real* weights, std::ptrdiff_t pitch, int pack) {
        constexpr int kNodes = kWidth / kQuad;
        auto all = splat<Part>(weights[pack * kNodes * pitch]);
        EJECTA_UNROLL
        for (int n = 1; n < kNodes; ++n) {
            const int node = pack * kNodes + n;
            const Part own = node < Nodes ? splat<Part>(weights[node * pitch]) : Part{};
            all = lane_numbers<decltype(all < all)>() < n * kQuad ? all : own;
        }
        return all;
    }

    /// Stores the first `Count` sums of the lowest node, and moves the others down.
    template <int Count>
    void roll(Real* to) {
        store_pack(to, shuffle<kQuad, same_lane>(parts[0], parts[0]), Count);
        EJECTA_UNROLL
        for (int p = 0; p < kPacks; ++p)
            parts[p] =
                shuffle<kWidth, in_next_quad>(parts[p], p + 1 < kPacks ? parts[p + 1] : Part{});
    }

    /// GCC would copy the whole in halves of packs, and the next load would wait for those.
    void take(const NodeLine& other) {
        EJECTA_UNROLL
        for (int p = 0; p < kPacks; ++p) parts[p] = other.parts[p];
    }

    Vec<Part, kPacks> parts{};
};

template <class Real, class Kernel>
class TileSummer {
public:
    TileSummer(const Kernel& kernel, const TileSums<Real>& job)
        : kernel_(kernel), job_(job), lookahead_(kernel, job.order) {}

    [[gnu::flatten, gnu::noinline]] void run(Span places) {
        const Index last_of_all = job_.start[places.end * kTileCells];
        Span staged(job_.start[places.first * kTileCells], job_.start[places.first * kTileCells]);
        for (Index place = places.first; place < places.end; ++place) {
            if (job_.record_number[place] < 0) continue;
            Real* record =
                job_.records + std::ptrdiff_t{job_.record_number[place]} * Record::size();
            const Index* start = job_.start + place * kTileCells;
            const unsigned cells = job_.cells == nullptr ? ~0U : job_.cells[place];
            for (int cell = 0; cell < kTileCells; ++cell) {
                prefetch_share(record + Record::size(), cell);
                Span left(start[cell], start[cell + (cells >> cell & 1U)]);
                do {
                    if (left.first >= staged.end && left.size() > 0) [[unlikely]] {
                        const Index last_slot = job_.cells == nullptr
                                                    ? last_of_all
                                                    : start[cell + std::countr_one(cells >> cell)];
                        staged = {left.first, left.first + std::min(last_slot - left.first,
                                                                    kSlots - left.first % kWidth)};
                        stage(staged);
                    }
                    const Span items(left.first - staged.first,
                                     std::min(left.end, staged.end) - staged.first);
                    left.first = std::max(left.first, staged.end);
                    add(items, left.first >= left.end, record, cell);
                } while (left.first < left.end);
            }
            finish(record);
        }
    }

private:
    using Record = typename Kernel::Record;
    using Reals = Pack<Real>;
    using Centres = NodeLine<Real, 3>;
    using Corners = NodeLine<Real, 2>;
    static constexpr int kD = Record::kDimension;
    static constexpr int kGroups = Record::kCornerGroups;
    static constexpr int kWidth = kWidthOf<Reals>;
    /// Few enough for what is staged to stay in the first cache.
    static constexpr Index kSlots = kD == 3 && sizeof(Real) == 8 ? 64 : 128;
    /// A power of two, so that the runs fit each array without a remainder.
    static constexpr int kLinesPerSlot =
        streamed_lines<Kernel>(1) == 0 ? 0 : std::bit_ceil(unsigned{streamed_lines<Kernel>(1)});

    /// A cell's items are gone through for as many lines at a time as the registers hold.
    static constexpr int kSumRegisters = kPackBytes == 64 ? 24 : 12;
    static constexpr int kCentreLinesAtOnce =
        Record::kCentreLines * Centres::kPacks <= kSumRegisters ? Record::kCentreLines : 3;
    static constexpr int kGroupsAtOnce =
        std::max(kSumRegisters / (Record::kCornerLines * Corners::kPacks), 1);

    struct Sums {
        Vec<Centres, Record::kCentreLines> centres;
        Vec<Corners, kGroups * Record::kCornerLines> corners;
    };

    using Quads = Vec<Real, kQuad * kSlots>;
    template <int Count>
    using Weights = Vec<Real, Count * kSlots>;
    struct alignas(kPackBytes) Staged {
        Quads centre;
        Vec<Quads, kD> slope;
        Vec<Quads, kGroups> corner;
        Weights<3> centre_weight;  ///< along x
        Weights<2> corner_weight;
        Weights<Record::kCentreLines> centre_line_weight;
        Weights<Record::kCornerLines> corner_line_weight;
    };

    /// The next tile's record mostly follows. Each cell asks for a share of it.
    static void prefetch_share(const Real* record, int cell) {
        constexpr int kLine = kCacheLine / sizeof(Real);
        constexpr int kLines = groups_of(kTileCells * kLine, Record::size());
        EJECTA_UNROLL
        for (int n = 0; n < kLines; ++n) prefetch_line(record + (cell * kLines + n) * kLine);
    }

    template <std::size_t N>
    static void stage_quads(Quads& quads, Index at, const std::array<Reals, N>& values,
                            std::size_t first = 0) {
        Vec<Reals, kQuad> padded{};
        EJECTA_UNROLL
        for (std::size_t n = 0; n < N; ++n) padded[first + n] = values[n];
        padded = interleave(padded);
        EJECTA_UNROLL
        for (int n = 0; n < kQuad; ++n)
            store_pack(&quads[kQuad * at + n * kWidth], padded[n], kWidth);
    }

    template <int Base>
    static void stage_weights(Real* along_x, Real* lines, const Vec<Vec<Reals, Base>, kD>& along) {
        EJECTA_UNROLL
        for (int n = 0; n < Base; ++n) store_pack(along_x + n * kSlots, along[0][n], kWidth);
        constexpr int kLines = power(Base, kD - 1);
        EJECTA_UNROLL
        for (int line = 0; line < kLines; ++line) {
            Reals weight = splat<Reals>(1);
            EJECTA_UNROLL
            for (int a = 1; a < kD; ++a) weight *= along[a][digit(line, Base, a - 1)];
            store_pack(lines + line * kSlots, weight, kWidth);
        }
    }

    [[gnu::flatten, gnu::noinline]] void stage(Span slots) {
        const Kernel kernel = kernel_;
        PackLanes<Real> lanes;
        for (Index at = 0; at < slots.size(); at += kWidth) {
            lanes.move_to(slots.first + at, std::min(slots.size() - at, kWidth));
            const auto given = kernel.stage(lanes, lanes.sources(job_.order));
            stage_quads(staged_.centre, at, given.centre);
            EJECTA_UNROLL
            for (int b = 0; b < kD; ++b) stage_quads(staged_.slope[b], at, given.slope[b], 1);
            EJECTA_UNROLL
            for (int g = 0; g < kGroups; ++g) stage_quads(staged_.corner[g], at, given.corner[g]);
            stage_weights<3>(&staged_.centre_weight[at], &staged_.centre_line_weight[at],
                             given.centre_weight);
            stage_weights<2>(&staged_.corner_weight[at], &staged_.corner_line_weight[at],
                             given.corner_weight);
        }
        if constexpr (kLinesPerSlot > 0) lookahead_.begin_tile(slots.first, slots.size());
    }

    /// `items` are among those staged. If they end the cell, its lowest nodes go to the record: as
    /// whole quads, whose spare lanes the next cell's overwrite.
    void add(Span items, bool ends_cell, Real* record, int cell) {
        EJECTA_UNROLL
        for (int first = 0; first < Record::kCentreLines; first += kCentreLinesAtOnce) {
            Vec<Centres, kCentreLinesAtOnce> lines;
            EJECTA_UNROLL
            for (int n = 0; n < kCentreLinesAtOnce; ++n) lines[n].take(sums_.centres[first + n]);
            for (std::ptrdiff_t item = items.first; item < items.end; ++item)
                add_to_centres(item, first, lines);
            EJECTA_UNROLL
            for (int n = 0; n < kCentreLinesAtOnce; ++n) {
                if (ends_cell) lines[n].template roll<kQuad>(centre_in(record, first + n, cell));
                sums_.centres[first + n].take(lines[n]);
            }
        }
        EJECTA_UNROLL
        for (int group = 0; group < kGroups; group += kGroupsAtOnce) {
            const int first = group * Record::kCornerLines;
            const int count = std::min(kGroupsAtOnce, kGroups - group) * Record::kCornerLines;
            Vec<Corners, kGroupsAtOnce * Record::kCornerLines> lines;
            EJECTA_UNROLL
            for (int n = 0; n < count; ++n) lines[n].take(sums_.corners[first + n]);
            for (std::ptrdiff_t item = items.first; item < items.end; ++item)
                add_to_corners(item, group, lines);
            EJECTA_UNROLL
            for (int n = 0; n < count; ++n) {
                if (ends_cell) lines[n].template roll<kQuad>(corner_in(record, first + n, cell));
                sums_.corners[first + n].take(lines[n]);
            }
        }
    }

    /// Stores the nodes beyond the last cell's lowest, which leaves all the sums at zero.
    void finish(Real* record) {
        EJECTA_UNROLL
        for (int line = 0; line < Record::kCentreLines; ++line) {
            EJECTA_UNROLL
            for (int node = kTileCells; node < kTileCells + 2; ++node)
                sums_.centres[line].template roll<Record::kCentreSums>(
                    centre_in(record, line, node));
        }
        EJECTA_UNROLL
        for (int line = 0; line < kGroups * Record::kCornerLines; ++line)
            sums_.corners[line].template roll<Record::kCornerSums>(
                corner_in(record, line, kTileCells));
    }

    [[nodiscard]] static Real* centre_in(Real* record, int line, int node) {
        return record + Record::centre_line(line) + node * Record::kCentreSums;
    }
    [[nodiscard]] static Real* corner_in(Real* record, int line, int node) {
        return record + Record::corner_line(0, line) + node * Record::kCornerSums;
    }

    void add_to_centres(std::ptrdiff_t item, int first,
                        Vec<Centres, kCentreLinesAtOnce>& lines) const {
        if constexpr (kLinesPerSlot > 0) {
            if (first == 0)
                request_lines<kLinesPerSlot>(lookahead_.runs() + item, 0, kLinesPerSlot);
        }
        const auto repeated = [&](const Quads& quads) {
            return Centres::repeated(&quads[kQuad * item]);
        };
        using Part = typename Centres::Part;
        EJECTA_UNROLL
        for (int p = 0; p < Centres::kPacks; ++p) {
            const Part weight = Centres::spread(&staged_.centre_weight[item], kSlots, p);
            const auto distance = generate_pack<Part>(
                [&](int lane) { return (p * Centres::kWidth + lane) / kQuad - 1; });
            const bool is_middle = Centres::kWidth == kQuad && p == 1;
            const Part centre = repeated(staged_.centre);
            const Part own =
                weight * (is_middle ? centre : centre + distance * repeated(staged_.slope[0]));
            EJECTA_UNROLL
            for (int n = 0; n < kCentreLinesAtOnce; ++n) {
                Part value = own;
                EJECTA_UNROLL
                for (int b = kD - 1; b > 0; --b) {
                    const int side = digit(first + n, 3, b - 1);
                    if (side != 1)
                        value += (side == 0 ? -weight : weight) * repeated(staged_.slope[b]);
                }
                lines[n].parts[p] +=
                    staged_.centre_line_weight[(first + n) * kSlots + item] * value;
            }
        }
    }

    void add_to_corners(std::ptrdiff_t item, int first_group,
                        Vec<Corners, kGroupsAtOnce * Record::kCornerLines>& lines) const {
        using Part = typename Corners::Part;
        const int groups = std::min(kGroupsAtOnce, kGroups - first_group);
        EJECTA_UNROLL
        for (int n = 0; n < Record::kCornerLines * Corners::kPacks; ++n) {
            const int line = n / Corners::kPacks;
            const int p = n % Corners::kPacks;
            const Part weight = Corners::spread(&staged_.corner_weight[item], kSlots, p) *
                                staged_.corner_line_weight[line * kSlots + item];
            EJECTA_UNROLL
            for (int g = 0; g < groups; ++g) {
                lines[g * Record::kCornerLines + line].parts[p] +=
                    weight * Corners::repeated(&staged_.corner[first_group + g][kQuad * item]);
            }
        }
    }

    Kernel kernel_;
    TileSums<Real> job_;
    Lookahead<kSlots, kLinesPerSlot == 0 ? 0 : kSlots, kLinesPerSlot> lookahead_;
    Staged staged_{};
    Sums sums_;  ///< as a local, it would take the registers that each pass needs
};

}  // namespace cpu

template <class Real, class Kernel>
void sum_on_tiles(Cpu& device, const TileSums<Real>& job, const Kernel& kernel) {
    constexpr Index kGrain = 16;
    const Span places = job.places.now();
    device.parallel(Kernel::kName, places.size(), kGrain, [&](Index begin, Index end) {
        cpu::TileSummer<Real, Kernel>(kernel, job).run({places.first + begin, places.first + end});
    });
}

}  // namespace ejecta::exec
