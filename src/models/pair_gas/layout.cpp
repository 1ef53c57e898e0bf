#include "models/pair_gas/layout.hpp"

#include <numbers>

namespace ejecta::pair_gas {

Layout lay_out(const Problem& problem, const Bounds& bounds, double points, double most) {
    const int slices = problem.nearest > 0 ? 1 : 4;
    const double range = problem.law.cutoff + problem.skin;
    double volume = 1;
    for (int a = 0; a < problem.dimension; ++a) volume *= bounds[a][1] - bounds[a][0];
    const auto along = [&](int a, double side) {
        return a < problem.dimension
                   ? std::max(
                         std::floor((bounds[a][1] - bounds[a][0]) / side * (a == 0 ? slices : 1)),
                         1.0)
                   : 1;
    };
    // A hair more, so that rounding cannot put a partner two cells off.
    double side = problem.nearest > 0
                      ? std::pow(0.5 * problem.nearest * volume / points, 1.0 / problem.dimension)
                      : range * (1 + 1e-9);
    while (along(0, side) * along(1, side) * along(2, side) > most) side *= 1.1;
    Layout layout;
    for (int a = 0; a < 3; ++a) {
        layout.axes[a] = {bounds[a],
                          problem.boundaries.kinds[a],
                          {},
                          static_cast<Index>(along(a, side)),
                          ratio_or_zero(along(a, side), bounds[a][1] - bounds[a][0])};
    }
    if (problem.nearest == 0)
        layout.reach_along_x = static_cast<Index>(
            std::min(std::ceil(range * layout.axes[0].inverse_side * (1 + 1e-10)), along(0, side)));
    return layout;
}

Index most_cells(const Problem& problem) {
    const double most = std::min(2 * problem.most_points() + 64, 1e9);
    if (problem.has(plane::BoundaryKind::kFree) || problem.has(plane::BoundaryKind::kPiston))
        return static_cast<Index>(most);
    return lay_out(problem, problem.bounds, problem.most_points(), most).count();
}

double usual_partners(const Problem& problem) {
    if (problem.skin == 0) return 0;
    double partners =
        problem.most_points() * (problem.dimension == 2 ? 1 : 4.0 / 3) * std::numbers::pi;
    for (int a = 0; a < problem.dimension; ++a)
        partners *=
            (problem.law.cutoff + problem.skin) / (problem.bounds[a][1] - problem.bounds[a][0]);
    return std::min(1.3 * partners + 4, problem.most_points());
}

MemoryEstimate estimate_memory(const Problem& problem) {
    const double d = problem.dimension;
    const double lists = problem.skin > 0 ? 4 * usual_partners(problem) + 13 : 0;
    const double slots =
        (problem.skin > 0 ? 16 : 8) * d + (problem.has(plane::BoundaryKind::kPiston) ? 16 : 0);
    const double cells = most_cells(problem) / problem.most_points();
    const double each = (2 * (16 * d + 16) + 8) * 65 / 64 + slots + problem.nearest * (8 * d + 24) +
                        lists + 16 * cells + 2.5;
    return ejecta::estimate_memory(problem.most_points(),
                                   {each, 16 * d + 16 + slots + 4 * cells, 24 * d + 36, 40});
}

}  // namespace ejecta::pair_gas
