// The *fill* of a cell is the share of it that its matter would take up if unloaded. A surface is
// where that is a half. It is summed in integers, so that it does not show the particles' order.
#pragma once

#include "pic/grid/specks.hpp"
#include "pic/measure/labelling.hpp"

namespace ejecta::pic::measure {

inline constexpr unsigned kFull = 1U << 16;
/// In cells: the farthest that an image lies from its particle.
inline constexpr Index kMostMirrored = 6;

struct FillField {
    CellBox box;
    unsigned* fill;

    [[nodiscard]] EJECTA_HD bool is_solid(Index n) const { return fill[n] >= kFull / 2; }
    EJECTA_HD double operator[](Index n) const { return fill[n] * (1.0 / kFull); }
};

struct DepositFill {
    static constexpr const char* kName = "deposit_fill";
    static constexpr bool kInLanes = true;
    AnyGrid grid;
    ParticleView particles;
    const double* unloaded_volumes;  ///< by material; zero for those that do not count
    CellBox sources;                 ///< the cells whose particles may reach the field
    Span source_numbers;
    Vec<const double*, 3> inverse_widths;  ///< by cell: of the space that its weights cover
    FillField field;
    /// If it has a normal, what lies above it gives way to the mirror image of what lies below. So
    /// level ground is full right up to it, and nothing that hangs over it is seen.
    Surface mirror;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto cell = lanes.load(particles.cell);
        if (!any(cell >= source_numbers.first && cell < source_numbers.end)) return;
        const auto at = grid.cell_of(cell);
        lanes.for_each_item(
            sources.holds(at),
            [&](Index n, auto x, auto y, auto z) {
                const Cell own{static_cast<Index>(x), static_cast<Index>(y), static_cast<Index>(z)};
                grid.dimension == 2 ? deposit<2>(n, own) : deposit<3>(n, own);
            },
            at[0], at[1], at[2]);
    }

private:
    template <int D>
    EJECTA_HD void deposit(Index n, const Cell& at) const {
        const double unloaded = unloaded_volumes[particles.material[n]];
        const double volume = particles.mass[n] * unloaded;
        if (volume == 0 || particles.volume[n] > kVapourExpansion * unloaded ||
            !particles.is_filled(n))
            return;
        Point place{0.5, 0.5, 0.5};
        Point x{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            place[a] = at[a] + particles.offset[a][n];
            x[a] = grid.rulers[a].position(1, place[a]);
        }
        const double height = mirror.height(x);
        if (height > 0 || grid.is_beyond_open_side(place)) return;
        spread<D>(place, volume);
        if (-height >= 2 * grid.thickness(at, mirror.normal)) return;
        const Point image = grid.place_of(moved(x, mirror.normal, -2 * height));
        const Point way = moved(image, place, -1);
        if (grid.holds(image) && dot(way, way) <= kMostMirrored * kMostMirrored)
            spread<D>(image, volume);
    }

    template <int D>
    EJECTA_HD void spread(const Point& place, double volume) const {
        Vec<Vec<Index, 2>, D> cells;
        Vec<Vec<double, 2>, D> shares;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const auto [round, weights] = grid.centres_round(a, place[a]);
            cells[a] = round;
            shares[a] = {weights[0] * inverse_widths[a][round[0]],
                         weights[1] * inverse_widths[a][round[1]]};
        }
        EJECTA_UNROLL
        for (int corner = 0; corner < 1 << D; ++corner) {
            Cell at{};
            double share = volume * kFull;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                at[a] = cells[a][digit(corner, 2, a)];
                share *= shares[a][digit(corner, 2, a)];
            }
            constexpr double kMostShare = 4.0 * kFull;
            if (field.box.holds(at))
                exec::add_atomically(&field.fill[field.box.number(at)],
                                     static_cast<unsigned>(clamp(share + 0.5, 0.0, kMostShare)));
        }
    }
};

/// A cell, as a word whose order is that of a distance and then of the cell's number. Zero is none.
struct RankedCell {
    using Word = exec::Tally::Word;
    Word word = 0;

    EJECTA_HD void offer(double rank, Index n) {
        const Word high = std::bit_cast<unsigned>(static_cast<float>(rank));
        exec::raise_atomically(&word, high << 32 | static_cast<unsigned>(n + 1));
    }
    /// Negative if none was offered.
    [[nodiscard]] constexpr Index number() const {
        return static_cast<Index>(word & 0xFFFFFFFF) - 1;
    }
};

}  // namespace ejecta::pic::measure
