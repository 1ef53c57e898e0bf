#include "models/pic/input/find_target.hpp"

#include <fmt/core.h>

#include "models/pic/input/start_survey.hpp"

namespace ejecta::pic {
namespace {

using measure::moved;

Point unit_vector(const Point& vector) {
    return moved({}, vector, 1 / std::sqrt(dot(vector, vector)));
}

/// Rid of the noise of a search: to so many digits of `scale`.
Point tidied(Point point, double scale, int digits) {
    const double quantum = std::pow(10.0, std::floor(std::log10(scale)) - digits);
    for (double& x : point)
        x = std::stod(fmt::format("{:.14g}", std::round(x / quantum) * quantum)) + 0.0;
    return point;
}

class TargetFinder {
public:
    explicit TargetFinder(const Problem& problem)
        : problem_(problem), cell_(problem.least_spacing()) {
        const std::vector<double> densities = unloaded_densities(problem);
        for (const Region& region : problem.regions) {
            if (region.is_obstacle() || !is_dense(problem, densities, region.material)) continue;
            (velocity_of(region) == Point{} ? resting_ : moving_).push_back(&region);
        }
    }

    [[nodiscard]] std::optional<Target> find() const {
        if (resting_.empty()) return std::nullopt;
        if (moving_.empty()) return top_of(resting_[0]->shape);
        const Region& projectile = *moving_[0];
        const Point velocity = velocity_of(projectile);
        if (std::ranges::any_of(
                moving_, [&](const Region* other) { return velocity_of(*other) != velocity; }))
            return std::nullopt;

        const Point way = unit_vector(velocity);
        const std::optional<Point> hit = first_hit(centre_of(projectile.shape), way);
        const std::optional<Point> normal = hit ? normal_at(*hit, way) : std::nullopt;
        if (!hit || !normal) return std::nullopt;
        return Target{{tidied(*hit, cell_, 8), *normal},
                      tidied({width_of(projectile.shape, way)}, cell_, 8)[0]};
    }

private:
    [[nodiscard]] Point in_grid(Point x) const {
        for (int a = 0; a < problem_.dimension(); ++a)
            x[a] = std::clamp(x[a], problem_.axes[a].lower, problem_.axes[a].upper);
        return x;
    }

    /// A body that a wall cuts, or the axis, is centred on that.
    [[nodiscard]] Point centre_of(const Shape& shape) const {
        if (shape.kind != Shape::Kind::kBox && shape.kind != Shape::Kind::kCylinder)
            return in_grid(shape.first);
        Point centre = in_grid(moved(moved({}, shape.first, 0.5), shape.second, 0.5));
        for (int a = 0; a < problem_.dimension() && shape.kind == Shape::Kind::kBox; ++a) {
            const GridAxis& axis = problem_.axes[a];
            if (axis.boundaries[0] == Boundary::kWall && shape.first[a] <= axis.lower &&
                shape.second[a] < axis.upper && a + 1 < problem_.dimension())
                centre[a] = axis.lower;
        }
        if (problem_.curvature > 0) centre[0] = problem_.axes[0].lower;
        return centre;
    }

    [[nodiscard]] double width_of(const Shape& shape, const Point& way) const {
        if (shape.kind == Shape::Kind::kCylinder) return 2 * shape.radius;
        if (shape.kind != Shape::Kind::kEllipsoid && shape.kind != Shape::Kind::kBox) return 0;
        const auto across =
            std::ranges::min_element(way.begin(), way.begin() + problem_.dimension(), {},
                                     magnitude<double>) -
            way.begin();
        return 2 * (shape.kind == Shape::Kind::kEllipsoid
                        ? shape.second[across]
                        : shape.second[across] - centre_of(shape)[across]);
    }

    [[nodiscard]] Point velocity_of(const Region& region) const {
        return pic::velocity_of(problem_, region, centre_of(region.shape));
    }

    [[nodiscard]] std::optional<Target> top_of(const Shape& shape) const {
        if (shape.kind == Shape::Kind::kHalfSpace) return Target{{shape.first, shape.second}};
        if (shape.kind != Shape::Kind::kBox) return std::nullopt;
        const int up = problem_.dimension() - 1;
        Target target{{centre_of(shape), {}}};
        target.surface.point[up] = in_grid(shape.second)[up];
        target.surface.normal[up] = 1;
        return target;
    }

    [[nodiscard]] bool is_in_target(const Point& x) const {
        return std::ranges::any_of(resting_, [&](const Region* region) {
            return region->shape.holds(problem_.code.data(), problem_.dimension(), x);
        });
    }

    /// Between a point outside and one that is so far along.
    [[nodiscard]] Point surface_between(const Point& outside, const Point& way,
                                        double inside) const {
        double before = 0;
        for (int halving = 0; halving < 60; ++halving) {
            const double middle = (before + inside) / 2;
            (is_in_target(moved(outside, way, middle)) ? inside : before) = middle;
        }
        return moved(outside, way, inside);
    }

    [[nodiscard]] std::optional<Point> first_hit(Point x, const Point& way) const {
        if (is_in_target(x)) return std::nullopt;
        for (const double step = cell_ / 4; in_grid(x) == x; x = moved(x, way, step)) {
            if (is_in_target(moved(x, way, step))) return surface_between(x, way, step);
        }
        return std::nullopt;
    }

    /// A glancing shot's main axis may lie along the surface, and another must then serve.
    [[nodiscard]] std::optional<Point> normal_at(const Point& hit, const Point& way) const {
        std::array axes{0, 1, 2};
        std::ranges::stable_sort(axes, std::greater{}, [&](int a) { return magnitude(way[a]); });
        for (const int along : axes) {
            if (way[along] == 0) break;
            if (const std::optional<Point> normal = normal_seen_along(along, hit, way))
                return normal;
        }
        return std::nullopt;
    }

    /// From how much farther the rays beside it go. They lie toward the grid's middle, since a
    /// shape may end at a wall.
    [[nodiscard]] std::optional<Point> normal_seen_along(int along, const Point& hit,
                                                         const Point& way) const {
        Point axis{};
        axis[along] = way[along] > 0 ? 1 : -1;
        if (problem_.curvature > 0) return moved({}, axis, -1);
        const double reach = cell_ / 4;
        Point normal{};
        for (int a = 0; a < problem_.dimension(); ++a) {
            const GridAxis& grid_axis = problem_.axes[a];
            const double aside =
                (2 * hit[a] < grid_axis.lower + grid_axis.upper ? 1e-5 : -1e-5) * cell_;
            Point from = moved(hit, axis, -reach);
            from[a] += a == along ? 0 : aside;
            if (is_in_target(from) || !is_in_target(moved(from, axis, 2 * reach)))
                return std::nullopt;
            normal[a] = a == along ? -axis[a]
                                   : (surface_between(from, axis, 2 * reach)[along] - hit[along]) *
                                         axis[along] / aside;
        }
        return tidied(unit_vector(normal), 1, 4);
    }

    const Problem& problem_;
    double cell_;
    std::vector<const Region*> resting_;
    std::vector<const Region*> moving_;
};

}  // namespace

std::vector<double> unloaded_densities(const Problem& problem) {
    std::vector<double> densities(problem.materials.size());
    for (const RegionState& sample : survey_regions(problem)) {
        double& most = densities[problem.regions[sample.region].material];
        most = std::max(most, sample.density);
    }
    for (std::size_t n = 0; n < densities.size(); ++n) {
        const NamedMaterial& material = problem.materials[n];
        const double own = ratio_or_zero(1.0, material.eos.solid_volume());
        if (densities[n] == 0) densities[n] = own > 0 ? own : material.density;
        if (own > 0) densities[n] = std::min(densities[n], own);
    }
    return densities;
}

bool is_dense(const Problem& problem, const std::vector<double>& densities, std::size_t material) {
    constexpr double kLeastShare = 0.1;
    const auto is_condensed = [](const NamedMaterial& one) { return one.eos.solid_volume() > 0; };
    if (std::ranges::any_of(problem.materials, is_condensed))
        return is_condensed(problem.materials[material]);
    return densities[material] > 0 &&
           densities[material] >= kLeastShare * std::ranges::max(densities);
}

std::optional<Target> find_target(const Problem& problem) { return TargetFinder(problem).find(); }

}  // namespace ejecta::pic
