// The grid and the particles as the measures see them. Dimension, precision and scheme are data
// here, so these kernels are compiled once, and serve stored snapshots too.
#pragma once

#include <algorithm>

#include "pic/grid/frame.hpp"
#include "pic/grid/grid_index.hpp"
#include "pic/measure/surface.hpp"
#include "pic/tiles/layouts.hpp"

namespace ejecta::pic::measure {

/// A real cell, counted from 0.
using Cell = Vec<Index, 3>;

struct CellBox {
    Cell first{};
    Cell end{};

    [[nodiscard]] constexpr Index extent(int a) const { return end[a] - first[a]; }
    [[nodiscard]] constexpr Index size() const { return extent(0) * extent(1) * extent(2); }

    /// For one cell, or for lanes of them.
    template <class I>
    [[nodiscard]] EJECTA_HD auto holds(const Vec<I, 3>& at) const {
        return at[0] >= first[0] && at[0] < end[0] && at[1] >= first[1] && at[1] < end[1] &&
               at[2] >= first[2] && at[2] < end[2];
    }
    [[nodiscard]] EJECTA_HD Index number(const Cell& at) const {
        return at[0] - first[0] + extent(0) * (at[1] - first[1] + extent(1) * (at[2] - first[2]));
    }
    [[nodiscard]] EJECTA_HD Cell cell(Index n) const {
        const Index line = n / extent(0);
        return {first[0] + n % extent(0), first[1] + line % extent(1), first[2] + line / extent(1)};
    }

    bool operator==(const CellBox&) const = default;
};

/// A *place* is a position in cells from the lower corner. An axis that the grid lacks has one
/// cell, whose centre is at zero.
struct AnyGrid {
    int dimension;
    int curvature;
    Cell cells;
    Cell stride;  ///< of the solver's numbering, which has ghost cells
    Vec<Ruler, 3> rulers;
    Vec<Vec<Boundary, 2>, 3> boundaries;

    [[nodiscard]] constexpr CellBox all() const { return {{}, cells}; }
    [[nodiscard]] constexpr bool is_periodic(int a) const {
        return boundaries[a][0] == Boundary::kPeriodic;
    }

    template <class I>
    [[nodiscard]] EJECTA_HD Vec<I, 3> cell_of(I node) const {
        Vec<I, 3> at{};
        EJECTA_UNROLL
        for (int a = 2; a > 0; --a) {
            if (a >= dimension) continue;
            at[a] = quotient(node, stride[a]);
            node -= times(at[a], stride[a]);
            at[a] -= 1;
        }
        at[0] = node - 1;
        return at;
    }

    /// The solver's numbers from a box's first cell to its last: a quicker test than `cell_of`.
    [[nodiscard]] constexpr Span numbers_of(const CellBox& box) const {
        Span numbers(0, 1);
        for (int a = 0; a < dimension; ++a) {
            numbers.first += (std::max(box.first[a], 0) + 1) * stride[a];
            numbers.end += std::min(box.end[a], cells[a]) * stride[a];
        }
        return numbers;
    }

    /// The real cell that stands for one which may lie beyond a side.
    [[nodiscard]] EJECTA_HD Index folded(int a, Index at) const {
        if (at >= 0 && at < cells[a]) return at;
        return is_periodic(a) ? (at % cells[a] + cells[a]) % cells[a] : clamp(at, 0, cells[a] - 1);
    }

    [[nodiscard]] EJECTA_HD Point position(const Point& place) const {
        return {rulers[0].position(1, place[0]), rulers[1].position(1, place[1]),
                rulers[2].position(1, place[2])};
    }
    [[nodiscard]] EJECTA_HD Point place_of(const Point& x) const {
        return {rulers[0].in_cells(x[0]), rulers[1].in_cells(x[1]), rulers[2].in_cells(x[2])};
    }
    [[nodiscard]] EJECTA_HD Point centre(const Cell& at) const {
        return position({at[0] + 0.5, at[1] + 0.5, at[2] + 0.5});
    }
    [[nodiscard]] EJECTA_HD Cell cell_at(const Point& place) const {
        Cell at;
        EJECTA_UNROLL
        for (int a = 0; a < 3; ++a)
            at[a] = folded(a, static_cast<Index>(clamp(floor(place[a]), -1e9, 1e9)));
        return at;
    }

    /// In rings, for each radian.
    [[nodiscard]] EJECTA_HD double volume(const Cell& at) const {
        const double width = rulers[0].side(at[0] + 1);
        return width * rulers[1].side(at[1] + 1) * rulers[2].side(at[2] + 1) *
               mean_radial_weight(curvature, rulers[0].position(at[0] + 1, 0.5), width);
    }

    /// How far a cell reaches along a direction.
    [[nodiscard]] EJECTA_HD double thickness(const Cell& at, const Point& direction) const {
        double sum = 0;
        EJECTA_UNROLL
        for (int a = 0; a < 3; ++a) sum += magnitude(direction[a]) * rulers[a].side(at[a] + 1);
        return sum;
    }

    [[nodiscard]] EJECTA_HD bool holds(const Point& place) const {
        bool inside = true;
        EJECTA_UNROLL
        for (int a = 0; a < 3; ++a) inside = inside && place[a] >= 0 && place[a] <= cells[a];
        return inside;
    }

    [[nodiscard]] EJECTA_HD bool is_beyond_open_side(const Point& place) const {
        bool beyond = false;
        EJECTA_UNROLL
        for (int a = 0; a < 3; ++a) {
            beyond = beyond || (boundaries[a][0] == Boundary::kOpen && place[a] < 0) ||
                     (boundaries[a][1] == Boundary::kOpen && place[a] >= cells[a]);
        }
        return beyond;
    }

    struct CentresRound {
        Vec<Index, 2> cells;
        Vec<double, 2> weights;  ///< linear ones
    };

    [[nodiscard]] EJECTA_HD CentresRound centres_round(int a, double place) const {
        const double below = clamp(floor(place - 0.5), -1e9, 1e9);
        const double share = place - 0.5 - below;
        return {{folded(a, static_cast<Index>(below)), folded(a, static_cast<Index>(below) + 1)},
                {1 - share, share}};
    }

    /// Calls `visit(cell, weight)` for the centres round a place.
    template <class Visit>
    EJECTA_HD void for_centres_round(const Point& place, Visit visit) const {
        const Vec<CentresRound, 3> round{centres_round(0, place[0]), centres_round(1, place[1]),
                                         centres_round(2, place[2])};
        for (int corner = 0; corner < 1 << dimension; ++corner) {
            Cell at{};
            double weight = 1;
            EJECTA_UNROLL
            for (int a = 0; a < 3; ++a) {
                if (a >= dimension) continue;
                const bool is_upper = ((corner >> a) & 1) != 0;
                at[a] = is_upper ? round[a].cells[1] : round[a].cells[0];
                weight *= is_upper ? round[a].weights[1] : round[a].weights[0];
            }
            visit(at, weight);
        }
    }
};

/// A column in either precision. One that is absent reads as zeros.
struct Values {
    const void* array = nullptr;
    bool is_single = false;

    [[nodiscard]] EJECTA_HD bool exists() const { return array != nullptr; }
    EJECTA_HD double operator[](Index n) const {
        if (array == nullptr) return 0;
        return is_single ? static_cast<double>(static_cast<const float*>(array)[n])
                         : static_cast<const double*>(array)[n];
    }
};

struct ParticleView {
    FilledSlots is_filled;
    const Index* cell;
    Vec<Values, 3> offset;
    Values mass;
    const std::uint8_t* material;
    const std::uint64_t* id;
    Vec<Values, 3> velocities;
    bool is_flow_by_cell;  ///< as in the classic schemes, whose particles also lack the next three
    Values volume;
    Values energy;
    Vec<Values, 2> damage;
    Values peak_pressure;
    float* launched;  ///< the share of its mass that has been counted as ejecta

    [[nodiscard]] EJECTA_HD Point place(const AnyGrid& grid, Index n) const {
        const Cell at = grid.cell_of(cell[n]);
        Point place;
        EJECTA_UNROLL
        for (int a = 0; a < 3; ++a) place[a] = a < grid.dimension ? at[a] + offset[a][n] : 0.5;
        return place;
    }

    [[nodiscard]] EJECTA_HD Point velocity(Index n) const {
        const Index from = is_flow_by_cell ? cell[n] : n;
        return {velocities[0][from], velocities[1][from], velocities[2][from]};
    }
};

/// The particles that a sum is over: those in a list, or with none, those in the slots.
struct Chosen {
    const Index* list = nullptr;

    /// Negative for an empty slot.
    [[nodiscard]] EJECTA_HD Index particle(const ParticleView& particles, Index item) const {
        return list != nullptr ? list[item] : particles.is_filled(item) ? item : -1;
    }
};

}  // namespace ejecta::pic::measure
