#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "config/expression.hpp"
#include "models/pic/pattern.hpp"
#include "models/pic/read_problem.hpp"

namespace ejecta::pic {
namespace {

using config::Node;

/// The one of these keys that is given, if any.
std::optional<Node> at_most_one(const Node& parent, const std::vector<std::string>& keys) {
    std::optional<Node> found;
    for (const std::string& key : keys) {
        if (!parent[key].exists()) continue;
        if (found) {
            parent[key].fail(fmt::format("contradicts {}; keep only one of {}", found->path(),
                                         fmt::join(keys, ", ")));
        }
        found = parent[key];
    }
    return found;
}

class RegionReader {
public:
    RegionReader(const std::vector<NamedMaterial>& materials, Problem& problem)
        : materials_(materials), problem_(problem), dimension_(problem.dimension()) {
        for (const GridAxis& axis : problem.axes) coordinates_.push_back(axis.name);
    }

    Region read(const Node& node, const Pattern& usual_pattern) {
        Region region;
        region.material = material_number(node["material"]);
        region.shape = read_shape(node);
        const Node count = node["particles_per_cell"];
        region.pattern = count.exists()
                             ? even_pattern(static_cast<Index>(count.integer()), dimension_)
                             : usual_pattern;

        const double own_density = materials_[region.material].density;
        if (own_density == 0 && !node["density"].exists()) {
            node["density"].fail("is missing, and the material has none of its own; give one");
        }
        region.density = compile(node["density"].defaults_to(own_density));
        const auto velocity = per_axis(node["velocity"].defaults_to(zeros(dimension_)), dimension_);
        for (int a = 0; a < dimension_; ++a) region.velocity[a] = compile(velocity[a]);

        const auto heat = at_most_one(node, {"pressure", "specific_internal_energy", "energy"});
        region.heat = compile(heat ? *heat : node["specific_internal_energy"].defaults_to(0.0));
        if (heat && heat->name() == "pressure") region.heat_kind = Region::Heat::kPressure;
        if (heat && heat->name() == "energy") region.heat_kind = Region::Heat::kTotalEnergy;
        return region;
    }

private:
    Formula compile(const Node& node) { return config::compile(node, coordinates_, problem_.code); }

    [[nodiscard]] int material_number(const Node& node) const {
        const std::vector<std::string>& names = problem_.material_names;
        const auto found = std::find(names.begin(), names.end(), node.text());
        if (found == names.end()) {
            node.fail(fmt::format("{} is not in materials; {}", node.quoted(),
                                  config::suggest(node.text(), names)));
        }
        return static_cast<int>(found - names.begin());
    }

    [[nodiscard]] Point point(const Node& node) const { return read_point(node, dimension_); }

    Shape read_shape(const Node& region) {
        const auto given = at_most_one(region, {"box", "sphere", "where"});
        if (!given) return {};
        const Node& node = *given;
        if (node.name() == "where") return {.kind = Shape::Kind::kWhere, .where = compile(node)};
        if (node.name() == "sphere") {
            const double radius = node["radius"].number();
            return {Shape::Kind::kEllipsoid, point(node["center"]), {radius, radius, radius}};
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

    const std::vector<NamedMaterial>& materials_;
    Problem& problem_;
    int dimension_;
    std::vector<std::string> coordinates_;
};

/// A mixed cell compresses its materials alike, and a gas would then be crushed or a metal torn.
void refuse_gas_beside_solid(const Node& root, const Problem& problem) {
    std::optional<int> gas;
    std::optional<int> solid;
    for (const Region& region : problem.regions) {
        (problem.materials[region.material].solid_volume() > 0 ? solid : gas) = region.material;
    }
    if (gas && solid) {
        root["scheme"].fail(fmt::format(
            R"({} is unstable with a gas ("{}") beside a metal or other condensed material ("{}"); )"
            R"(use the scheme "apic", or leave vacuum in place of the gas)",
            root["scheme"].quoted(), problem.material_names[*gas], problem.material_names[*solid]));
    }
}

}  // namespace

void read_regions(const Node& root, const std::vector<NamedMaterial>& materials, Problem& problem) {
    const bool apic = problem.scheme == Scheme::kApic;
    const Vec<double, 3> usual = apic ? Vec<double, 3>{4, 9, 8} : Vec<double, 3>{16, 16, 27};
    const Node count = root["particles"]["per_cell"].defaults_to(usual[problem.dimension() - 1]);
    const Pattern pattern = even_pattern(static_cast<Index>(count.integer()), problem.dimension());

    RegionReader reader(materials, problem);
    for (const Node& node : root["regions"].children()) {
        problem.regions.push_back(reader.read(node, pattern));
    }
    if (!apic) refuse_gas_beside_solid(root, problem);
}

}  // namespace ejecta::pic
