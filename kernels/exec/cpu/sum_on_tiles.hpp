// The sums of exec/cell_tiles.hpp on the CPU. Contributions are staged with SIMD across items. They
// are then added item by item, with SIMD across a line's nodes and their sums, in registers that
// roll along the tile: after each cell its lowest nodes are complete.
#pragma once

#include <algorithm>

#include "exec/cpu/loops.hpp"

namespace ejecta::exec {
namespace cpu {

inline constexpr int kQuad = 4;  ///< the lanes that one node's sums have

/// Lane i of the result is lane `From(i)` of two packs laid end to end.
template <int Width, auto From, IsPack P>
inline auto shuffle(P low, P high) {
    return [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
        return __builtin_shufflevector(low, high, From(Lane)...);
    }
    (std::make_integer_sequence<int, Width>{});
}

template <int Width>
constexpr int lower_zip(int lane) {
    return lane / 2 + lane % 2 * Width;
}

template <int Width>
constexpr int upper_zip(int lane) {
    return lower_zip<Width>(lane) + Width / 2;
}

constexpr int same_lane(int lane) { return lane; }
constexpr int in_next_quad(int lane) { return lane + kQuad; }

/// Stores the first lanes of the four packs, then their second lanes, and so on.
template <class Real, IsPack P>
inline void store_quads(Real* to, const Vec<P, kQuad>& packs) {
    constexpr int kWidth = kWidthOf<P>;
    const auto zip = [](P one, P other) {
        return Vec<P, 2>{shuffle<kWidth, lower_zip<kWidth>>(one, other),
                         shuffle<kWidth, upper_zip<kWidth>>(one, other)};
    };
    const Vec<P, 2> even = zip(packs[0], packs[2]);
    const Vec<P, 2> odd = zip(packs[1], packs[3]);
    EJECTA_UNROLL
    for (int n = 0; n < kQuad; ++n)
        store_pack(to + n * kWidth, zip(even[n / 2], odd[n / 2])[n % 2], kWidth);
}

/// A quad for each of `Nodes` nodes along x, in as few packs as hold them.
template <class Real, int Nodes>
struct NodeLine {
    static constexpr int kWidth = std::clamp(kWidthOf<Pack<Real>>, kQuad, Nodes == 2 ? 8 : 16);
    static constexpr int kPacks = groups_of(kWidth, Nodes* kQuad);
    using Part = Pack<Real, kWidth>;

    /// The same quad for every node.
    [[nodiscard]] static Part repeated(const Real* quad) {
#if defined(EJECTA_AVX512)
        if constexpr (sizeof(Part) == 64 && sizeof(Real) == 8)
            return _mm512_maskz_broadcast_f64x4(0xFF, load_pack<kQuad>(quad));
        if constexpr (sizeof(Part) == 64 && sizeof(Real) == 4)
            return _mm512_maskz_broadcast_f32x4(0xFFFF, load_pack<kQuad>(quad));
#endif
        return generate_pack<Part>([&](int lane) { return quad[lane % kQuad]; });
    }

    /// One number of a quad for each node.
    [[nodiscard]] static Part spread(const Real* quad, int pack) {
        if constexpr (kWidth == kQuad) {
            return splat<Part>(quad[pack]);
        } else {
            using Ints = decltype(Part{} < Part{});
            return permute(load_pack<kWidth>(quad), generate_pack<Ints>([&](int lane) {
                               return (pack * kWidth + lane) / kQuad;
                           }));
        }
    }

    /// Stores the lowest node's sums, and moves the others down.
    template <int Sums>
    void roll(Real* to) {
        const auto lowest = shuffle<kQuad, same_lane>(parts[0], parts[0]);
        std::memcpy(to, &lowest, Sums * sizeof(Real));
        EJECTA_UNROLL
        for (int p = 0; p < kPacks; ++p)
            parts[p] =
                shuffle<kWidth, in_next_quad>(parts[p], p + 1 < kPacks ? parts[p + 1] : Part{});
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
            Sums sums;
            for (int cell = 0; cell < kTileCells; ++cell) {
                prefetch_share(record + Record::size(), cell);
                const Index end = start[cell + (cells >> cell & 1U)];
                for (Index slot = start[cell]; slot < end; ++slot) {
                    if (slot >= staged.end) [[unlikely]] {
                        const Index last_slot = job_.cells == nullptr
                                                    ? last_of_all
                                                    : start[cell + std::countr_one(cells >> cell)];
                        staged = {slot, slot + std::min(last_slot - slot, kSlots - slot % kWidth)};
                        stage(staged);
                    }
                    add(slot - staged.first, sums);
                }
                sums.roll_centres(record, cell);
                sums.roll_corners(record, cell);
            }
            sums.roll_centres(record, kTileCells);
            sums.roll_centres(record, kTileCells + 1);
            sums.roll_corners(record, kTileCells);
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

    struct Sums {
        Vec<Centres, Record::kCentreLines> centres;
        Vec<Corners, kGroups * Record::kCornerLines> corners;

        void roll_centres(Real* record, int node) {
            EJECTA_UNROLL
            for (int line = 0; line < Record::kCentreLines; ++line) {
                centres[line].template roll<Record::kCentreSums>(
                    record + Record::centre_line(line) + node * Record::kCentreSums);
            }
        }

        void roll_corners(Real* record, int node) {
            EJECTA_UNROLL
            for (int line = 0; line < kGroups * Record::kCornerLines; ++line) {
                corners[line].template roll<Record::kCornerSums>(
                    record + Record::corner_line(0, line) + node * Record::kCornerSums);
            }
        }
    };

    using Quads = Vec<Real, kQuad * kSlots>;
    struct alignas(kPackBytes) Staged {
        Quads centre_weight;  ///< along x
        Quads corner_weight;
        Quads centre;
        Vec<Quads, kD> slope;
        Vec<Quads, kGroups> corner;
        Vec<Vec<Real, kSlots>, Record::kCentreLines> centre_line_weight;
        Vec<Vec<Real, kSlots>, Record::kCornerLines> corner_line_weight;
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
        store_quads(&quads[kQuad * at], padded);
    }

    template <int Base, class Lines>
    static void stage_line_weights(Lines& lines, Index at, const Vec<Vec<Reals, Base>, kD>& along) {
        constexpr int kLines = power(Base, kD - 1);
        EJECTA_UNROLL
        for (int line = 0; line < kLines; ++line) {
            Reals weight = splat<Reals>(1);
            EJECTA_UNROLL
            for (int a = 1; a < kD; ++a) weight *= along[a][digit(line, Base, a - 1)];
            store_pack(&lines[line][at], weight, kWidth);
        }
    }

    [[gnu::flatten, gnu::noinline]] void stage(Span slots) {
        const Kernel kernel = kernel_;
        PackLanes<Real> lanes;
        for (Index at = 0; at < slots.size(); at += kWidth) {
            lanes.move_to(slots.first + at, std::min(slots.size() - at, kWidth));
            const auto given = kernel.stage(lanes, lanes.sources(job_.order));
            stage_quads(staged_.centre_weight, at, given.centre_weight[0]);
            stage_quads(staged_.corner_weight, at, given.corner_weight[0]);
            stage_quads(staged_.centre, at, given.centre);
            EJECTA_UNROLL
            for (int b = 0; b < kD; ++b) stage_quads(staged_.slope[b], at, given.slope[b], 1);
            EJECTA_UNROLL
            for (int g = 0; g < kGroups; ++g) stage_quads(staged_.corner[g], at, given.corner[g]);
            stage_line_weights<3>(staged_.centre_line_weight, at, given.centre_weight);
            stage_line_weights<2>(staged_.corner_line_weight, at, given.corner_weight);
        }
        if constexpr (kLinesPerSlot > 0) lookahead_.begin_tile(slots.first, slots.size());
    }

    void add(std::ptrdiff_t n, Sums& sums) const {
        if constexpr (kLinesPerSlot > 0)
            request_lines<kLinesPerSlot>(lookahead_.runs() + n, 0, kLinesPerSlot);
        const auto quad = [&](const Quads& quads) { return &quads[kQuad * n]; };
        using Part = typename Centres::Part;
        Vec<Part, Centres::kPacks> own;
        Vec<Vec<Part, kD>, Centres::kPacks> slope;
        EJECTA_UNROLL
        for (int p = 0; p < Centres::kPacks; ++p) {
            const Part weight = Centres::spread(quad(staged_.centre_weight), p);
            const auto distance = generate_pack<Part>(
                [&](int lane) { return (p * Centres::kWidth + lane) / kQuad - 1; });
            own[p] = weight * (Centres::repeated(quad(staged_.centre)) +
                               distance * Centres::repeated(quad(staged_.slope[0])));
            EJECTA_UNROLL
            for (int b = 1; b < kD; ++b)
                slope[p][b] = weight * Centres::repeated(quad(staged_.slope[b]));
        }
        EJECTA_UNROLL
        for (int line = 0; line < Record::kCentreLines; ++line) {
            EJECTA_UNROLL
            for (int p = 0; p < Centres::kPacks; ++p) {
                Part value = own[p];
                EJECTA_UNROLL
                for (int b = kD - 1; b > 0; --b) {
                    if (digit(line, 3, b - 1) == 0) value -= slope[p][b];
                    if (digit(line, 3, b - 1) == 2) value += slope[p][b];
                }
                sums.centres[line].parts[p] += staged_.centre_line_weight[line][n] * value;
            }
        }
        EJECTA_UNROLL
        for (int p = 0; p < Corners::kPacks; ++p) {
            EJECTA_UNROLL
            for (int g = 0; g < kGroups; ++g) {
                const auto value = Corners::spread(quad(staged_.corner_weight), p) *
                                   Corners::repeated(quad(staged_.corner[g]));
                EJECTA_UNROLL
                for (int line = 0; line < Record::kCornerLines; ++line) {
                    sums.corners[g * Record::kCornerLines + line].parts[p] +=
                        staged_.corner_line_weight[line][n] * value;
                }
            }
        }
    }

    Kernel kernel_;
    TileSums<Real> job_;
    Lookahead<kSlots, kLinesPerSlot == 0 ? 0 : kSlots, kLinesPerSlot> lookahead_;
    Staged staged_{};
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
