#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "materials/cold_curve.hpp"
#include "materials/keys.hpp"
#include "modelling/support/expression_compiler.hpp"
#include "models/pic/input/lithostatic.hpp"
#include "models/pic/input/pattern.hpp"
#include "models/pic/input/read_problem.hpp"
#include "models/pic/input/rubble.hpp"
#include "models/pic/input/surface_shape.hpp"

namespace ejecta::pic {
namespace {

using config::Node;

class RegionReader {
public:
    RegionReader(Problem& problem, std::vector<std::string> variables)
        : problem_(problem), dimension_(problem.dimension()), variables_(std::move(variables)) {}

    Region read(const Node& node, const Pattern& usual_pattern) {
        Region region = node["obstacle"].exists() ? read_obstacle(node) : read_state(node);
        region.shape = read_shape(node);
        wrap(node, region.shape);
        const Node count = node["particles_per_cell"];
        region.pattern = count.exists()
                             ? even_pattern(static_cast<Index>(count.integer()), dimension_)
                             : usual_pattern;
        return region;
    }

    Region read_state(const Node& node) {
        if (!node["material"].exists())
            node["material"].fail(
                R"(is missing; give a name from materials, or make the region an "obstacle")");
        if (node["friction"].exists())
            node["friction"].fail(
                "only an obstacle has any here; for two materials, give it in contacts");
        Region region;
        region.material = material_number(node["material"], problem_.materials);
        const NamedMaterial& material = problem_.materials[region.material];
        std::optional<Node> heat =
            at_most_one(node, {"pressure", "specific_internal_energy", "energy", "temperature"});
        if (!heat && material.starts_in_a_room())
            heat = node["temperature"].defaults_to(material.usual_temperature);
        const bool has_temperature = heat && heat->name() == "temperature";
        const double own_density =
            has_temperature ? check_temperature(node, material) : material.density;
        if (heat && heat->name() == "pressure" && is_porous(material))
            heat->fail(
                "in porous matter it depends on the past; give a density or a temperature, or make "
                "it lithostatic");
        if (own_density == 0 && !node["density"].exists()) {
            node["density"].fail("is missing, and the material has none of its own; give one");
        }
        region.density = is_lithostatic(node) ? constant_formula(own_density, problem_.code)
                                              : compile(node["density"].defaults_to(own_density));
        const auto velocity = per_axis(node["velocity"].defaults_to(zeros(dimension_)), dimension_);
        for (int a = 0; a < dimension_; ++a) region.velocity[a] = compile(velocity[a]);

        if (!heat && material.eos.rest_energy(1) > 0) {
            region.heat_kind = Region::Heat::kAtRest;
            return region;
        }
        region.heat = compile(heat ? *heat : node["specific_internal_energy"].defaults_to(0.0));
        if (heat && heat->name() == "pressure") region.heat_kind = Region::Heat::kPressure;
        if (heat && heat->name() == "energy") region.heat_kind = Region::Heat::kTotalEnergy;
        if (has_temperature) region.heat_kind = Region::Heat::kTemperature;
        return region;
    }

private:
    /// Regions with one name are parts of one obstacle.
    Region read_obstacle(const Node& node) {
        const Node name = node["obstacle"];
        if (problem_.scheme != Scheme::kApic)
            name.fail(R"(only the scheme "apic" has obstacles; use that)");
        for (const char* key :
             {"material", "density", "velocity", "pressure", "specific_internal_energy", "energy",
              "temperature", "particles_per_cell", "rubble", "lithostatic"}) {
            if (node[key].exists())
                node[key].fail("an obstacle is fixed, and holds no matter; remove this");
        }
        name.check_text_as_name();
        const double friction = node["friction"].exists() ? node["friction"].number() : 0;
        std::vector<Obstacle>& all = problem_.obstacles;
        Region region;
        region.obstacle =
            static_cast<int>(std::ranges::find(all, name.text(), &Obstacle::name) - all.begin());
        if (region.obstacle == std::ssize(all)) all.push_back({name.text(), friction});
        if (all[region.obstacle].friction != friction)
            node["friction"].fail(fmt::format(
                "another part of {} has {}; make them agree, or give this one a name of its own",
                name.quoted(), all[region.obstacle].friction));
        return region;
    }

    /// Returns the density at which the region would start unloaded.
    double check_temperature(const Node& region, const NamedMaterial& material) {
        const Node temperature = region["temperature"];
        if (!material.thermal.has_temperature())
            temperature.fail(fmt::format("the material has none; give materials.{}.specific_heat",
                                         material.name));
        if (material.eos.solid_volume() == 0) return material.density;
        if (temperature.is_text()) {
            if (!region["density"].exists() && !is_lithostatic(region))
                region["density"].fail(
                    "is missing; give it, since the temperature is an expression and heat makes "
                    "matter expand");
            return material.density;
        }
        const double melt = material.thermal.melt_curve.at(0.0);
        if (material.thermal.melts() && temperature.number() >= melt) {
            problem_.warnings.push_back(
                temperature.where() +
                fmt::format("{:g} K is not below materials.{}.melt_temperature, {:g} K, so it "
                            "starts molten; if it should be solid, change one of them",
                            temperature.number(), material.name, melt));
        }
        return temperature.number() > kRoomTemperature
                   ? unloaded_density(material, temperature.number())
                   : material.density;
    }

    /// Of a shape that has one.
    [[nodiscard]] static Interval extent_of(const Shape& shape, int a) {
        if (shape.kind == Shape::Kind::kEllipsoid)
            return {shape.first[a] - shape.second[a], shape.first[a] + shape.second[a]};
        double length_squared = 0;
        for (int b = 0; b < 3; ++b) length_squared += square(shape.second[b] - shape.first[b]);
        const double rim =
            shape.radius * std::sqrt(1 - square(shape.second[a] - shape.first[a]) / length_squared);
        return {std::min(shape.first[a], shape.second[a]) - rim,
                std::max(shape.first[a], shape.second[a]) + rim};
    }

    /// A box or a cylinder is often drawn past a side just to be sure of reaching it.
    void wrap(const Node& region, Shape& shape) {
        const Node key = region["wrap"];
        const bool is_round = shape.kind == Shape::Kind::kEllipsoid;
        if (!is_round && shape.kind != Shape::Kind::kBox && shape.kind != Shape::Kind::kCylinder) {
            if (key.exists() && key.boolean())
                key.fail("only a box, sphere, ellipsoid or cylinder can wrap round; remove it");
            return;
        }
        for (int a = 0; a < dimension_; ++a) {
            const GridAxis& axis = problem_.axes[a];
            const auto [low, high] = extent_of(shape, a);
            const double rounding = 1e-9 * (axis.upper - axis.lower);
            if (!axis.is_periodic() ||
                (low > axis.lower - rounding && high < axis.upper + rounding))
                continue;
            if (key.exists() ? key.boolean() : is_round) {
                shape.period[a] = axis.upper - axis.lower;
            } else if (!key.exists() &&
                       (low > axis.lower + rounding || high < axis.upper - rounding)) {
                problem_.warnings.push_back(
                    fmt::format("{}crosses a periodic side of {}, and is cut off there; give it "
                                "\"wrap\": true to "
                                "bring that part in at the other side, or false to leave it out",
                                region.where(), axis.name));
            }
        }
    }

    Formula compile(const Node& node) {
        return compile_expression(node, variables_, problem_.code);
    }

    [[nodiscard]] Point point(const Node& node) const { return read_point(node, dimension_); }

    Shape read_shape(const Node& region) {
        const auto given = at_most_one(
            region, {"box", "sphere", "ellipsoid", "cylinder", "half_space", "where", "surface"});
        if (!given) return {};
        const Node& node = *given;
        if (node.name() == "where") return {.kind = Shape::Kind::kWhere, .where = compile(node)};
        if (node.name() == "surface") return read_surface(node, problem_);
        if (node.name() == "sphere") {
            const double radius = node["radius"].number();
            return {Shape::Kind::kEllipsoid, point(node["center"]), {radius, radius, radius}};
        }
        if (node.name() == "ellipsoid")
            return {Shape::Kind::kEllipsoid, point(node["center"]), point(node["radii"])};
        if (node.name() == "cylinder") {
            if (point(node["from"]) == point(node["to"]))
                node["to"].fail("the cylinder has no length; move one end");
            return {Shape::Kind::kCylinder, point(node["from"]), point(node["to"]),
                    node["radius"].number()};
        }
        if (node.name() == "half_space") {
            if (point(node["normal"]) == Point{})
                node["normal"].fail("has no direction; make a component not zero");
            return {Shape::Kind::kHalfSpace, point(node["point"]), point(node["normal"])};
        }
        const Shape box{Shape::Kind::kBox, point(node["lower"]), point(node["upper"])};
        for (int a = 0; a < dimension_; ++a) {
            if (box.second[a] <= box.first[a]) {
                node["upper"][a].fail(
                    fmt::format("the box is empty; give a number above lower's {}", box.first[a]));
            }
        }
        return box;
    }

    Problem& problem_;
    int dimension_;
    std::vector<std::string> variables_;
};

}  // namespace

Region read_state(const Node& node, const std::vector<std::string>& variables, Problem& problem) {
    return RegionReader(problem, variables).read_state(node);
}

void read_regions(const Node& root, Problem& problem) {
    const Pattern pattern = even_pattern(problem.per_cell, problem.dimension());
    RegionReader reader(problem, problem.axis_names());
    int key = 0;
    for (const Node& node : root["regions"].children()) {
        problem.regions.push_back(reader.read(node, pattern));
        problem.regions.back().key = key++;
        if (node["rubble"].exists()) add_boulders(node["rubble"], problem);
    }
    settle_layers(root["regions"], problem);
}

}  // namespace ejecta::pic
