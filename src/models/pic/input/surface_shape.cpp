#include "models/pic/input/surface_shape.hpp"

#include <algorithm>
#include <numbers>
#include <span>

#include "io/triangles.hpp"

namespace ejecta::pic {
namespace {

Box box_of_triangles(std::span<const io::Triangle> triangles) {
    Box box;
    for (int a = 0; a < 3; ++a) {
        box[a] = {triangles[0][0][a], triangles[0][0][a]};
        for (const io::Triangle& triangle : triangles) {
            for (const Point& corner : triangle)
                box[a] = {std::min(box[a].low, corner[a]), std::max(box[a].high, corner[a])};
        }
    }
    return box;
}

/// See ClosedSurface. `first` is where the tree begins.
void write_tree(std::span<io::Triangle> triangles, std::size_t first,
                std::vector<expression::Instruction>& code) {
    constexpr std::size_t kMostInLeaf = 4;
    const auto write = [&](double value) { code.push_back({expression::Op::kConstant, value}); };
    const std::size_t node = code.size();
    const Box box = box_of_triangles(triangles);
    for (const Interval& along : box) write(along.low);
    for (const Interval& along : box) write(along.high);
    const bool is_leaf = triangles.size() <= kMostInLeaf;
    write(is_leaf ? static_cast<double>(triangles.size()) : 0);
    write(0);
    if (is_leaf) {
        for (const io::Triangle& triangle : triangles) {
            for (const Point& corner : triangle) std::ranges::for_each(corner, write);
        }
    } else {
        const auto a = std::ranges::max_element(
                           box, {}, [](Interval along) { return along.high - along.low; }) -
                       box.begin();
        const std::size_t half = triangles.size() / 2;
        std::ranges::nth_element(
            triangles, triangles.begin() + static_cast<std::ptrdiff_t>(half), {},
            [a](const io::Triangle& own) { return own[0][a] + own[1][a] + own[2][a]; });
        write_tree(triangles.first(half), first, code);
        write_tree(triangles.subspan(half), first, code);
    }
    code[node + ClosedSurface::kSkip].operand = static_cast<double>(code.size() - first);
}

/// Exact for right angles, so that flat faces stay along the grid.
Vec<double, 2> cosine_and_sine(double degrees) {
    const double angle = degrees * std::numbers::pi / 180;
    const Vec<double, 2> both{std::cos(angle), std::sin(angle)};
    return std::fmod(degrees, 90) == 0 ? Vec<double, 2>{std::round(both[0]), std::round(both[1])}
                                       : both;
}

void place_triangles(const config::Node& node, std::vector<io::Triangle>& triangles) {
    const double scale = node["scale"].number();
    Vec<Vec<double, 2>, 3> turns{};
    Point offset{};
    for (std::size_t a = 0; a < 3; ++a) {
        turns[a] = cosine_and_sine(node["rotation"][a].number());
        offset[a] = node["offset"][a].exists() ? node["offset"][a].number() : 0;
    }
    for (io::Triangle& triangle : triangles) {
        for (Point& x : triangle) {
            for (int a = 0; a < 3; ++a) {
                const auto [cosine, sine] = turns[a];
                double& u = x[(a + 1) % 3];
                double& v = x[(a + 2) % 3];
                u = std::fma(cosine, u, -sine * std::exchange(v, std::fma(sine, u, cosine * v)));
            }
            for (int a = 0; a < 3; ++a) x[a] = std::fma(scale, x[a], offset[a]);
        }
    }
}

}  // namespace

config::Key surface_key() {
    using namespace config;
    return {"surface",
            object({{"file", file(), kRequired, "", "A closed surface, in STL or OBJ."},
                    {"scale", number().above(0).at_most(1e30), "1", "m",
                     "The length of the file's unit."},
                    {"rotation", list(number()).at_least(3).at_most(3), "[0, 0, 0]", "",
                     "In degrees, about the file's origin: round x, then y, then z."},
                    {"offset", list(number()).at_least(1).at_most(3), "[0, 0, 0]", "m",
                     "Where that origin then goes."}}),
            kOptional, "", "A shape. A grid of fewer dimensions has its cut through z = 0."};
}

Shape read_surface(const config::Node& node, Problem& problem) {
    std::vector<io::Triangle> triangles = io::read_closed_surface(node["file"].file());
    place_triangles(node, triangles);
    const Box box = box_of_triangles(triangles);
    constexpr std::size_t kMostCode = 200'000'000;
    const std::size_t first = problem.code.size();
    if (first > kMostCode) node.fail("the surfaces have too many triangles in all; simplify them");
    write_tree(triangles, first, problem.code);
    Shape shape{.kind = Shape::Kind::kSurface,
                .where = {static_cast<int>(first), static_cast<int>(problem.code.size() - first)}};
    for (int a = 0; a < problem.dimension(); ++a) {
        shape.first[a] = (box[a].low + box[a].high) / 2;
        shape.second[a] = (box[a].high - box[a].low) / 2;
    }
    return shape;
}

}  // namespace ejecta::pic
