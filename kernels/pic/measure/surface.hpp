#pragma once

#include "exec/math.hpp"

namespace ejecta::pic::measure {

using Point = Vec<double, 3>;

EJECTA_HD Point moved(Point x, const Point& direction, double distance) {
    EJECTA_UNROLL
    for (int a = 0; a < 3; ++a) x[a] += distance * direction[a];
    return x;
}

struct Surface {
    Point point{};
    Point normal{};  ///< of length one, and out of the matter

    [[nodiscard]] EJECTA_HD double height(const Point& x) const {
        return dot(moved(x, point, -1), normal);
    }
    /// From the line through the point, along the normal.
    [[nodiscard]] EJECTA_HD Point sideways(const Point& x) const {
        return moved(moved(x, point, -1), normal, -height(x));
    }
};

}  // namespace ejecta::pic::measure
