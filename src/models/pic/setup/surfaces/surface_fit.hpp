// Where surfaces cut a particle's box, finds the piece of it that each region owns.
//
// A piece is integrated along lines, with their crossings found by bisection, and by Gauss's rule
// across the lines. The rule restarts wherever a surface meets an edge of the box, so flat faces
// are exact and curved ones nearly so.
#pragma once

#include "models/pic/setup/surfaces/pieces.hpp"
#include "pic/grid/frame.hpp"
#include "pic/grid/grid_index.hpp"
#include "pic/seeding/region.hpp"
#include "pic/seeding/region_index.hpp"

namespace ejecta::pic {

/// The regions that may own some of a box, from the last down.
struct Claimants {
    static constexpr int kMostListed = 8;
    Vec<int, kMostListed> listed;
    int count = 0;
    Candidates unsorted{};  ///< these come before them, and have not been looked at
    int beneath = kVacuum;  ///< owns what none of the others does

    [[nodiscard]] bool are_settled() const { return count == 0 && unsorted.count == 0; }

    /// Calls `stop(region)` for each, until it returns true.
    template <class Stop>
    void search(Stop stop) const {
        for (int n = 0; n < count + unsorted.count; ++n) {
            if (stop(n < count ? listed[n] : unsorted[unsorted.count - 1 - (n - count)])) return;
        }
    }
};

/// The regions, as one cell sees them.
template <int D>
struct SurfaceFit {
    /// In cells, from the cell's lower corner.
    using Place = Vec<double, D>;
    using Extent = Vec<Interval, D>;

    const Region* regions;
    const expression::Instruction* code;
    Place lower;  ///< in metres, as are the sides
    Place side;
    int curvature;
    bool solves_crossings;  ///< where it can. That is far quicker than bisection, and rounds
                            ///< otherwise

    /// A surface that lies along a face of the box does not cut it.
    [[nodiscard]] Claimants claimants(const Extent& extent, const Claimants& among) const {
        Box box{};
        for (int a = 0; a < D; ++a) {
            const Interval inner = inset(extent[a]);
            box[a] = {lower[a] + inner.low * side[a], lower[a] + inner.high * side[a]};
        }
        Claimants found{{}, 0, {}, among.beneath};
        int left = among.count + among.unsorted.count + 1;
        among.search([&](int region) {
            --left;
            const Cover cover = regions[region].shape.cover(code, D, box);
            if (cover == Cover::kNone) return false;
            if (cover == Cover::kAll) {
                found.beneath = region;
            } else if (found.count == Claimants::kMostListed) {
                found.unsorted = {among.unsorted.listed, left};
            } else {
                found.listed[found.count++] = region;
                return false;
            }
            return true;
        });
        return found;
    }

    [[nodiscard]] Point metres_at(const Place& place) const {
        Point metres{};
        for (int a = 0; a < D; ++a) metres[a] = lower[a] + place[a] * side[a];
        return metres;
    }

    [[nodiscard]] int owner(const Place& place, const Claimants& among) const {
        const Point metres = metres_at(place);
        int found = among.beneath;
        among.search([&](int region) {
            const bool holds = regions[region].shape.holds(code, D, metres);
            if (holds) found = region;
            return holds;
        });
        return found;
    }

    void cut(const Extent& extent, const Claimants& among, Pieces<D>& pieces) const {
        // Within a block, a body that the grid resolves is nearly flat.
        constexpr double kBlocksPerCell = D < 3 ? 7.99 : 3.99;
        exec::NodeBox<D> blocks{};
        for (int a = 0; a < D; ++a)
            blocks.extent[a] =
                1 + static_cast<Index>((extent[a].high - extent[a].low) * kBlocksPerCell);
        pieces.count = 0;
        for (Index n = 0; n < blocks.size(); ++n) {
            const Vec<Index, D> at = blocks.place(n);
            Extent block;
            for (int a = 0; a < D; ++a) {
                block[a] = {between(extent[a], 1.0 * at[a] / blocks.extent[a]),
                            between(extent[a], (at[a] + 1.0) / blocks.extent[a])};
            }
            const Claimants own = claimants(block, among);
            if (own.are_settled()) {
                add(block, 1, pieces.of(own.beneath));
            } else {
                integrate<D>(block, order_of_axes(block, own), own, 1, pieces);
            }
        }
        pieces.drop_specks();
    }

private:
    /// Where the owner changes along a line, in order, and then its end.
    struct Crossings {
        static constexpr int kMost = 24;
        Vec<double, kMost> at;
        int count = 0;

        void insert(double place) {
            if (count == kMost) return;
            int n = count++;
            for (; n > 0 && at[n - 1] > place; --n) at[n] = at[n - 1];
            at[n] = place;
        }
    };

    [[nodiscard]] static double between(Interval x, double share) {
        return x.low + share * (x.high - x.low);
    }

    [[nodiscard]] static Interval inset(Interval x) {
        constexpr double kMargin = 1e-9;
        return {between(x, kMargin), between(x, 1 - kMargin)};
    }

    [[nodiscard]] static Place corner_of(const Extent& extent, int corner) {
        Place place;
        for (int a = 0; a < D; ++a)
            place[a] = ((corner >> a) & 1) != 0 ? inset(extent[a]).high : inset(extent[a]).low;
        return place;
    }

    /// The lines run along the first, which is the one that most nearly crosses the surface.
    [[nodiscard]] Vec<int, D> order_of_axes(const Extent& block, const Claimants& among) const {
        Vec<int, D> order;
        Vec<int, D> crossed{};
        for (int a = 0; a < D; ++a) {
            for (int line = 0; line < power(3, D - 1); ++line) {
                Place from;
                for (int b = 0; b < D; ++b)
                    from[b] = between(inset(block[b]),
                                      b == a ? 0 : digit(line, 3, b < a ? b : b - 1) / 2.0);
                Place to = from;
                to[a] = inset(block[a]).high;
                crossed[a] += owner(from, among) != owner(to, among) ? 1 : 0;
            }
            int n = a;
            for (; n > 0 && crossed[order[n - 1]] < crossed[a]; --n) order[n] = order[n - 1];
            order[n] = a;
        }
        return order;
    }

    /// Where a line along `a` may enter or leave a shape, in metres. Returns false if it is not
    /// known.
    [[nodiscard]] static bool solve_ends(const Shape& shape, int a, const Point& metres,
                                         Interval& ends) {
        if (shape.kind != Shape::Kind::kEllipsoid && shape.kind != Shape::Kind::kBox) return false;
        if (shape.period != Point{}) return false;
        ends = {shape.first[a], shape.second[a]};
        if (shape.kind == Shape::Kind::kEllipsoid) {
            double left = 1;
            for (int b = 0; b < D; ++b)
                left -= b == a ? 0 : square((metres[b] - shape.first[b]) / shape.second[b]);
            const double half = shape.second[a] * std::sqrt(std::max(left, 0.0));
            ends = {shape.first[a] - half, shape.first[a] + half};
        }
        return true;
    }

    /// As `find_crossings`. Returns false, and adds none, if a shape needs bisection.
    bool solve_crossings(Place place, int a, Interval span, const Claimants& among,
                         Crossings& crossings) const {
        if (among.unsorted.count > 0) return false;
        place[a] = span.low;
        Crossings found;
        for (int n = 0; n < among.count; ++n) {
            Interval ends{};
            if (!solve_ends(regions[among.listed[n]].shape, a, metres_at(place), ends))
                return false;
            for (const double end : {ends.low, ends.high}) {
                const double at = (end - lower[a]) / side[a];
                if (ends.low < ends.high && span.low < at && at < span.high) found.insert(at);
            }
        }
        const auto owner_before = [&](int n) {
            place[a] = ((n > 0 ? found.at[n - 1] : span.low) +
                        (n < found.count ? found.at[n] : span.high)) /
                       2;
            return owner(place, among);
        };
        for (int n = 0; n < found.count; ++n) {
            if (among.count == 1 || owner_before(n) != owner_before(n + 1))
                crossings.insert(found.at[n]);
        }
        return true;
    }

    /// Adds those on the line along `a` through `place`. It finds any layer thicker than a stride.
    void find_crossings(Place place, int a, Interval span, const Claimants& among,
                        Crossings& crossings) const {
        constexpr int kStrides = 8;
        constexpr int kBisections = D < 3 ? 44 : 20;
        const auto owner_at = [&](double along) {
            place[a] = along;
            return owner(place, among);
        };
        span = inset(span);
        if (solves_crossings && solve_crossings(place, a, span, among, crossings)) return;
        double passed = span.low;
        int present = owner_at(passed);
        for (int stride = 1; stride <= kStrides; ++stride) {
            const double end = between(span, 1.0 * stride / kStrides);
            const int last = owner_at(end);
            while (present != last && crossings.count < Crossings::kMost) {
                double beyond = end;
                int next = last;
                for (int step = 0; step < kBisections; ++step) {
                    const double middle = (passed + beyond) / 2;
                    const int there = owner_at(middle);
                    (there == present ? passed : beyond) = middle;
                    if (there != present) next = there;
                }
                crossings.insert((passed + beyond) / 2);
                passed = beyond;
                present = next;
            }
            passed = end;
        }
    }

    /// Over the first `Axes` in `order`. Along the others, `extent` is a point of that `weight`.
    template <int Axes>
    void integrate(Extent extent, const Vec<int, D>& order, const Claimants& among, double weight,
                   Pieces<D>& pieces) const {
        const int a = order[Axes - 1];
        const Interval span = extent[a];
        Crossings crossings;
        crossings.insert(span.high);
        for (int edge = 0; edge < 1 << (Axes - 1); ++edge) {
            int corner = 0;
            for (int n = 0; n + 1 < Axes; ++n) corner |= ((edge >> n) & 1) << order[n];
            find_crossings(corner_of(extent, corner), a, span, among, crossings);
        }
        for (int n = 0; n < crossings.count; ++n) {
            const Interval part{n == 0 ? span.low : crossings.at[n - 1], crossings.at[n]};
            if (part.high == part.low) continue;
            if constexpr (Axes == 1) {
                extent[a] = part;
                Place middle;
                for (int b = 0; b < D; ++b) middle[b] = between(extent[b], 0.5);
                add(extent, weight, pieces.of(owner(middle, among)));
            } else {
                constexpr double kGaussReach = 0.3872983346207417;  // the root of 3/20
                for (int node = -1; node <= 1; ++node) {
                    extent[a].low = extent[a].high = between(part, 0.5 + node * kGaussReach);
                    const double share = (node == 0 ? 8.0 : 5.0) / 18 * (part.high - part.low);
                    integrate<Axes - 1>(extent, order, among, weight * share, pieces);
                }
            }
        }
    }

    /// Adds a box to a piece. An axis along which it is a point does not count in its volume.
    void add(const Extent& extent, double weight, Piece<D>& piece) const {
        Place middle;
        Place mean;
        Place mean_square;
        for (int a = 0; a < D; ++a) {
            const double width = extent[a].high - extent[a].low;
            const double variance = square(width) / 12;
            middle[a] = mean[a] = between(extent[a], 0.5);
            if (width > 0) weight *= width;
            if (curvature > 0 && a == 0) {
                const double radius = lower[0] / side[0] + middle[0];
                weight *= mean_radial_weight(curvature, radius, width);
                mean[0] += curvature == 1 ? variance / radius
                                          : centroid_beyond_middle(curvature, radius, width);
            }
            mean_square[a] = middle[a] * (2 * mean[a] - middle[a]) + variance;
        }
        piece.volume += weight;
        for (int a = 0; a < D; ++a) {
            piece.moment[a] += weight * mean[a];
            piece.second_moment[a] += weight * mean_square[a];
        }
        if (weight <= piece.inner_weight) return;
        piece.inner_weight = weight;
        piece.inner_point = middle;
    }
};

}  // namespace ejecta::pic
