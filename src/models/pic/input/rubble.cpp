#include "models/pic/input/rubble.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numbers>

#include "exec/random.hpp"
#include "materials/keys.hpp"
#include "modelling/support/expression_compiler.hpp"
#include "models/pic/input/lithostatic.hpp"
#include "models/pic/input/start_survey.hpp"

namespace ejecta::pic {
namespace {

enum class RubbleDraw { kRadius, kPlace };

/// Packs balls into a shape at random. Each lies wholly inside it, though a side of the grid may
/// cut it.
class Packing {
public:
    Packing(const Problem& problem, const Shape& shape, const Box& box, std::uint32_t seed,
            double largest)
        : problem_(problem), shape_(shape), box_(box), seed_(seed), bin_(2 * largest) {}

    /// Of the shape within the grid, in as many dimensions as that has.
    [[nodiscard]] double volume() const {
        constexpr int kSamples = 20'000;
        double share = 0;
        for (int n = 0; n < kSamples; ++n)
            share += holds(in_box(spread_point(n))) ? 1.0 / kSamples : 0;
        for (int a = 0; a < problem_.dimension(); ++a) share *= box_[a].high - box_[a].low;
        return share;
    }

    /// Nothing if there seems to be no room.
    std::optional<Point> place(double radius) {
        constexpr int kTries = 2000;
        ++drawn_;
        for (int attempt = 0; attempt < kTries; ++attempt) {
            Point shares{};
            for (int a = 0; a < problem_.dimension(); ++a)
                shares[a] = Draw(seed_, RubbleDraw::kPlace, a, drawn_, attempt).uniform();
            const Point centre = in_box(shares);
            if (!holds(centre) || touches_another(centre, radius) || !is_inside(centre, radius))
                continue;
            balls_[bin_of(centre)].emplace_back(centre, radius);
            return centre;
        }
        return std::nullopt;
    }

private:
    using Bin = Vec<std::int64_t, 3>;

    [[nodiscard]] bool holds(const Point& x) const {
        return shape_.holds(problem_.code.data(), problem_.dimension(), x);
    }
    [[nodiscard]] Point in_box(Point shares) const {
        for (int a = 0; a < 3; ++a) shares[a] = std::lerp(box_[a].low, box_[a].high, shares[a]);
        return shares;
    }
    [[nodiscard]] Bin bin_of(const Point& x) const {
        return {std::llround(x[0] / bin_), std::llround(x[1] / bin_), std::llround(x[2] / bin_)};
    }

    [[nodiscard]] bool touches_another(const Point& centre, double radius) const {
        for (int near = 0; near < power(3, problem_.dimension()); ++near) {
            Bin bin = bin_of(centre);
            for (int a = 0; a < problem_.dimension(); ++a) bin[a] += digit(near, 3, a) - 1;
            const auto found = balls_.find(bin);
            if (found == balls_.end()) continue;
            for (const auto& [other, its_radius] : found->second) {
                if (std::hypot(centre[0] - other[0], centre[1] - other[1], centre[2] - other[2]) <
                    radius + its_radius)
                    return true;
            }
        }
        return false;
    }

    /// By points on its surface.
    [[nodiscard]] bool is_inside(const Point& centre, double radius) const {
        for (int n = 0; n < power(5, problem_.dimension()); ++n) {
            Point x{};
            for (int a = 0; a < problem_.dimension(); ++a) x[a] = digit(n, 5, a) - 2;
            const double scale = ratio_or_zero(radius, norm(x));
            for (int a = 0; a < 3; ++a) x[a] = centre[a] + scale * x[a];
            if (!holds(x)) return false;
        }
        return true;
    }

    const Problem& problem_;
    Shape shape_;
    Box box_;
    std::uint32_t seed_;
    double bin_;
    Index drawn_ = 0;
    std::map<Bin, std::vector<std::pair<Point, double>>> balls_;
};

double ball_volume(int dimension, double radius) {
    return (dimension == 1   ? 2
            : dimension == 2 ? std::numbers::pi
                             : 4 * std::numbers::pi / 3) *
           std::pow(radius, dimension);
}

/// Enough to fill that volume, the largest first.
std::vector<double> draw_radii(const config::Node& node, int dimension, double volume) {
    constexpr std::size_t kMost = 100'000;
    const double least = node["radii"][0].number();
    const double exponent = node["exponent"].number();
    const double beyond = std::pow(node["radii"][1].number() / least, -exponent);
    std::vector<double> radii;
    while (volume > ball_volume(dimension, least) / 2) {
        if (radii.size() == kMost)
            node["radii"].fail(
                fmt::format("it makes over {} boulders; raise the least radius", kMost));
        const Draw draw(static_cast<std::uint32_t>(node["seed"].integer()), RubbleDraw::kRadius, 0,
                        static_cast<Index>(radii.size()));
        const double radius =
            least * std::pow(std::lerp(beyond, 1.0, draw.uniform()), -1 / exponent);
        const double room = std::pow(volume / ball_volume(dimension, 1), 1.0 / dimension);
        radii.push_back(std::min(radius, std::max(room, least)));
        volume -= ball_volume(dimension, radii.back());
    }
    std::ranges::sort(radii, std::greater{});
    return radii;
}

/// It moves with its matrix, and is otherwise as its material usually is.
Region boulder_in(const Region& matrix, const config::Node& name, Problem& problem) {
    Region boulder = matrix;
    boulder.is_boulder = true;
    boulder.material = material_number(name, problem.materials);
    const NamedMaterial& material = problem.materials[boulder.material];
    if (material.density == 0) name.fail("that material has no density of its own; give it one");
    boulder.density = constant_formula(material.density, problem.code);
    const bool has_temperature = material.starts_in_a_room();
    if (has_temperature && matrix.heat_kind == Region::Heat::kTemperature) return boulder;
    boulder.heat_kind = has_temperature ? Region::Heat::kTemperature : Region::Heat::kAtRest;
    boulder.heat = constant_formula(has_temperature ? material.usual_temperature : 0, problem.code);
    return boulder;
}

}  // namespace

config::Key rubble_key() {
    using namespace config;
    return {"rubble",
            object({{"material", text(), kRequired, "",
                     "Of the boulders. The region's own is the matrix."},
                    {"radii", list(number().above(0)).at_least(2).at_most(2), kRequired, "m",
                     "The least and the greatest."},
                    {"exponent", number().above(0).at_most(20), "3", "",
                     "The count above a radius goes as its power of minus this."},
                    {"share", number().above(0).at_most(0.7), "0.3", "", "Of the region's volume."},
                    {"seed", integer().at_least(0).at_most(4294967295), "0", "",
                     "Of their sizes and places."}}),
            kOptional, "", "Round boulders, placed at random inside the region."};
}

void add_boulders(const config::Node& rubble, Problem& problem) {
    if (is_lithostatic(rubble.parent()))
        rubble.fail("boulders are no level layers; remove it, or `lithostatic`");
    const double largest = rubble["radii"][1].number();
    if (largest < rubble["radii"][0].number())
        rubble["radii"].fail("the greatest is below the least; swap them");
    const Region matrix = problem.regions.back();
    Region boulder = boulder_in(matrix, rubble["material"], problem);
    const std::optional<Box> box = box_round(problem, matrix.shape);
    if (!box) return;

    Packing packing(problem, matrix.shape, *box,
                    static_cast<std::uint32_t>(rubble["seed"].integer()), largest);
    const double volume = packing.volume();
    const double wanted = rubble["share"].number() * volume;
    double placed = 0;
    int failures = 0;  // in a row
    constexpr int kMostFailures = 100;
    for (const double radius : draw_radii(rubble, problem.dimension(), wanted)) {
        const std::optional<Point> centre = packing.place(radius);
        failures = centre ? 0 : failures + 1;
        if (failures == kMostFailures) break;
        if (!centre) continue;
        boulder.shape = {Shape::Kind::kEllipsoid, *centre, {radius, radius, radius}};
        problem.regions.push_back(boulder);
        placed += ball_volume(problem.dimension(), radius);
    }
    if (placed < 0.95 * wanted) {
        problem.warnings.push_back(
            rubble["share"].where() +
            fmt::format("there was room for only {:.2g}; lower it, or the radii", placed / volume));
    }
    if (rubble["radii"][0].number() < problem.least_spacing())
        problem.warnings.push_back(rubble["radii"].where() +
                                   "the least is under a cell, and such boulders have no strength "
                                   "of their own; raise it, or refine the grid");
}

}  // namespace ejecta::pic
