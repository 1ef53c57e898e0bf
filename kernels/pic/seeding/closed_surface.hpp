// A closed surface of triangles, as a tree of boxes. src/models/pic/input/surface_shape.cpp writes
// it among the regions' formulas, as constants.
#pragma once

#include "expression/interval.hpp"

namespace ejecta::pic {

/// A node is a box, the count of its own triangles, and the place of the next node that is not
/// below it. Then come those triangles, or else the nodes below.
class ClosedSurface {
public:
    static constexpr int kCount = 6;
    static constexpr int kSkip = 7;
    static constexpr int kNode = 8;
    static constexpr int kTriangle = 9;

    EJECTA_HD ClosedSurface(const expression::Instruction* code, expression::Formula stretch)
        : numbers_(code + stretch.first), length_(stretch.length) {}

    /// By the count of crossings on a ray along x.
    [[nodiscard]] EJECTA_HD_OUTLINED bool holds(const expression::Point& x) const {
        bool is_inside = false;
        search({{{x[0], expression::Interval::anything().high}, {x[1], x[1]}, {x[2], x[2]}}},
               [&](int triangle) {
                   is_inside = is_inside != is_crossed(triangle, x);
                   return false;
               });
        return is_inside;
    }

    /// It may say so of a box that is only near.
    [[nodiscard]] EJECTA_HD_OUTLINED bool cuts(const expression::Box& box) const {
        return search(box, [&](int triangle) { return meets(triangle, box); });
    }

private:
    using Point = expression::Point;

    [[nodiscard]] EJECTA_HD double at(int n) const { return numbers_[n].operand; }
    [[nodiscard]] EJECTA_HD Point corner(int triangle, int which) const {
        const int first = triangle + 3 * (which % 3);
        return {at(first), at(first + 1), at(first + 2)};
    }

    /// Calls `stop(triangle)` for those near the box, until it returns true.
    template <class Stop>
    EJECTA_HD bool search(const expression::Box& box, Stop stop) const {
        for (int node = 0; node < length_;) {
            bool overlaps = true;
            for (int a = 0; a < 3; ++a)
                overlaps =
                    overlaps && at(node + a) <= box[a].high && at(node + 3 + a) >= box[a].low;
            const int count = static_cast<int>(at(node + kCount));
            for (int n = 0; overlaps && n < count; ++n) {
                if (stop(node + kNode + n * kTriangle)) return true;
            }
            node = overlaps && count == 0 ? node + kNode : static_cast<int>(at(node + kSkip));
        }
        return false;
    }

    /// An edge is worked out from its lower end, so that both its triangles agree to the bit. A ray
    /// through an edge or a corner is then counted once.
    [[nodiscard]] EJECTA_HD bool is_crossed(int triangle, const Point& x) const {
        Vec<Vec<double, 2>, 2> ends{};  // of the triangle's cut at this z
        int count = 0;
        for (int edge = 0; edge < 3; ++edge) {
            const Point one = corner(triangle, edge);
            const Point other = corner(triangle, edge + 1);
            if ((one[2] > x[2]) == (other[2] > x[2])) continue;
            const Point low = one[2] < other[2] ? one : other;
            const Point high = one[2] < other[2] ? other : one;
            const double share = (x[2] - low[2]) / (high[2] - low[2]);
            for (int a = 0; a < 2; ++a)
                ends[count][a] = clamp(fma(share, high[a] - low[a], low[a]), min(low[a], high[a]),
                                       max(low[a], high[a]));
            ++count;
        }
        if (count == 0 || (ends[0][1] > x[1]) == (ends[1][1] > x[1])) return false;
        return x[0] < ends[0][0] + (x[1] - ends[0][1]) / (ends[1][1] - ends[0][1]) *
                                       (ends[1][0] - ends[0][0]);
    }

    /// By the box's axes and the triangle's normal.
    [[nodiscard]] EJECTA_HD bool meets(int triangle, const expression::Box& box) const {
        const Point p = corner(triangle, 0);
        const Point q = corner(triangle, 1);
        const Point r = corner(triangle, 2);
        double distance = 0;
        double reach = 0;
        for (int a = 0; a < 3; ++a) {
            if (min(p[a], min(q[a], r[a])) > box[a].high || max(p[a], max(q[a], r[a])) < box[a].low)
                return false;
            const int b = (a + 1) % 3;
            const int c = (a + 2) % 3;
            const double normal = (q[b] - p[b]) * (r[c] - p[c]) - (q[c] - p[c]) * (r[b] - p[b]);
            distance += normal * ((box[a].low + box[a].high) / 2 - p[a]);
            reach += magnitude(normal) * (box[a].high - box[a].low) / 2;
        }
        return magnitude(distance) <= reach;
    }

    const expression::Instruction* numbers_;
    int length_;
};

}  // namespace ejecta::pic
