#include "models/pic/input/measure_keys.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "materials/release.hpp"
#include "models/pic/input/find_target.hpp"
#include "models/pic/input/read_problem.hpp"

namespace ejecta::pic {
namespace {

using config::Key;
using config::kOptional;
using config::Node;

Key switchable(const char* name, std::vector<Key> keys, const char* help) {
    return {name, config::either({config::boolean(), config::object(std::move(keys))}), kOptional,
            "", help};
}

Key only_at_end(Key key) {
    key.type = key.type.changeable();
    return key;
}

Key counted_materials_key() {
    return {"materials", config::list(config::text()).at_least(1), kOptional, "",
            "Those that count. By default, all but gas beside denser matter."};
}

std::vector<Key> surface_keys(std::vector<Key> more = {}) {
    const config::Type vector = config::list(config::number()).at_least(1).at_most(3);
    more.insert(
        more.begin(),
        {{"point", vector, kOptional, "m",
          "On the first surface. By default, where the one projectile is aimed."},
         {"normal", vector, kOptional, "", "Out of the target. By default, that of its region."},
         counted_materials_key()});
    return more;
}

/// Turns `true` into an object, for the defaults to go into.
bool is_on(const Node& node) {
    if (!node.exists() || node.json() == false) return false;
    if (!node.is_object()) node.json() = config::Json::object();
    return true;
}

std::size_t material_named(const Node& node, const std::string& name, const Problem& problem) {
    const std::vector<std::string> names = problem.material_names();
    const auto found = std::ranges::find(names, name);
    if (found == names.end())
        node.fail(
            fmt::format(R"("{}" is not in materials; {})", name, config::suggest(name, names)));
    return found - names.begin();
}

CountedMatter read_counted(const Node& list, const Problem& problem) {
    const std::vector<double> densities = unloaded_densities(problem);
    if (!list.exists()) {
        config::Json names = config::Json::array();
        for (std::size_t n = 0; n < densities.size(); ++n) {
            if (is_dense(problem, densities, n)) names.push_back(problem.materials[n].name);
        }
        if (names.empty())
            list.fail("no material has a density to go by; give one to the target's material");
        list.defaults_to(names.dump());
    }
    CountedMatter matter(densities.size());
    for (const Node& name : list.children()) {
        const std::size_t n = material_named(name, name.text(), problem);
        if (densities[n] == 0) name.fail("has no density to go by; give that material one");
        matter[n] = 1 / densities[n];
    }
    return matter;
}

std::string point_text(const Point& point, int dimension) {
    return fmt::format("[{}]", fmt::join(std::span(point).first(dimension), ", "));
}

SurfaceSettings read_surface(const Node& node, const Problem& problem) {
    const int dimension = problem.dimension();
    if (!node["point"].exists() || !node["normal"].exists()) {
        const std::optional<Target> target = find_target(problem);
        if (!target)
            node.fail(
                R"(there is no one obvious target; give its first surface, as {"point": [...], "normal": [...]})");
        node["point"].defaults_to(point_text(target->surface.point, dimension));
        node["normal"].defaults_to(point_text(target->surface.normal, dimension));
    }
    measure::Surface surface{read_point(node["point"], dimension),
                             read_point(node["normal"], dimension)};
    const double length = std::hypot(surface.normal[0], surface.normal[1], surface.normal[2]);
    if (length == 0) node["normal"].fail("has no direction; point it out of the target");
    for (double& component : surface.normal) component /= length;
    if (problem.is_axisymmetric()) {
        if (surface.normal[0] != 0)
            node["normal"].fail("must lie along the axis in rings; give [0, 1] or [0, -1]");
        surface.point[0] = problem.axes[0].lower;
    }
    for (int a = 0; a < dimension; ++a) {
        const GridAxis& axis = problem.axes[a];
        if (surface.point[a] < axis.lower || surface.point[a] > axis.upper)
            node["point"][a].fail(
                fmt::format("is outside the grid; give {} to {}", axis.lower, axis.upper));
        if (surface.normal[a] != 0 && axis.is_periodic())
            node["normal"][a].fail(
                "is along a periodic axis, where nothing is above or below; make it 0");
    }
    return {surface, read_counted(node["materials"], problem)};
}

SurfaceSettings read_opening(const Node& node, const Problem& problem) {
    if (problem.dimension() == 1) node.fail("needs two or three dimensions; remove it");
    return read_surface(node, problem);
}

EjectaSettings read_ejecta(const Node& node, const Problem& problem) {
    if (problem.curvature > 0 && problem.dimension() == 1)
        node.fail("needs a plane surface, which this geometry lacks; remove it");
    const SurfaceSettings surface = read_surface(node, problem);
    constexpr double kCellsUp = 4;
    const double width =
        node["height"].exists() ? 0 : find_target(problem).value_or(Target{}).projectile_width;
    node["height"].defaults_to(width > 0 ? width : kCellsUp * problem.least_spacing());
    return {surface, node["height"].number(), node["escape_speed"].defaults_to(0).number()};
}

std::vector<double> read_by_material(const Node& map, const Problem& problem) {
    std::vector<double> values(problem.materials.size(), std::numeric_limits<double>::infinity());
    for (const Node& one : map.defaults_to("{}").children())
        values[material_named(one, one.name(), problem)] = one.number();
    return values;
}

ShockSettings read_shock(const Node& node, const Problem& problem) {
    ShockSettings settings;
    for (const Node& pressure : node["pressures"].defaults_to("[]").children()) {
        if (std::ranges::count(settings.pressures, pressure.number()) > 0)
            pressure.fail("is there twice; remove one");
        settings.pressures.push_back(pressure.number());
    }
    node["vaporising_pressure"].defaults_to("{}");
    for (const NamedMaterial& material : problem.materials) {
        if (is_porous(material)) continue;  // a far weaker shock heats it as much
        if (const std::optional<double> pressure =
                shock_that_leaves(material.eos, material.eos.vapour_energy()))
            node["vaporising_pressure"][material.name].defaults_to(
                fmt::format("{:.3g}", *pressure));
    }
    settings.melting_pressures = read_by_material(node["melting_pressure"], problem);
    settings.vaporising_pressures = read_by_material(node["vaporising_pressure"], problem);
    return settings;
}

/// A material's own result is named as `<material>_mass`.
void refuse_twin_results(const Node& node, const std::vector<std::string>& taken,
                         const Problem& problem) {
    for (const NamedMaterial& material : problem.materials) {
        if (std::ranges::count(taken, material.name) > 0)
            node.fail(fmt::format(
                R"(its result {0}_mass would also be that of the material "{0}"; rename the material)",
                material.name));
    }
}

}  // namespace

Key measure_key() {
    const config::Type share = config::number().above(0).at_most(1);
    const config::Type by_material = config::map(config::number().above(0));
    return {
        "measure",
        config::object(
            {switchable("crater", surface_keys(),
                        "Its radius, depth and volume in the history, and its last profile in "
                        "crater.csv."),
             switchable(
                 "ejecta",
                 surface_keys(
                     {{"height", config::number().at_least(0), kOptional, "m",
                       "Above the surface, where matter counts as launched. By default the "
                       "projectile's width, or else four cells."},
                      {"escape_speed", config::number().at_least(0), kOptional, "m/s",
                       "Beta counts only the speed that is left after escaping. By default 0."}}),
                 "Their mass and beta in the history, and each launch in ejecta.csv."),
             only_at_end(switchable(
                 "fragments",
                 {counted_materials_key(),
                  {"link", config::number().at_least(0.1).at_most(1), kOptional, "",
                   "In cells: particles nearer than this are joined. By default 1."},
                  {"min_density", share, kOptional, "",
                   "As a share of the unloaded one; thinner matter is dust. By default 0.5."},
                  {"max_damage", config::number().above(0), kOptional, "",
                   "Matter with so much is dust. By default 1; more keeps failed and molten "
                   "matter."}},
                 "The connected pieces at the end, in fragments.csv.")),
             only_at_end(switchable("hole", surface_keys(),
                                    "The clear opening through a sheet, at the end.")),
             switchable(
                 "shock",
                 {{"pressures", config::list(config::number().above(0)).at_most(100), kOptional,
                   "Pa", "The history has the mass that has been shocked above each."},
                  {"melting_pressure", by_material, kOptional, "Pa",
                   "By material: the shock that melts it. Matter above its melting temperature "
                   "counts anyway."},
                  {"vaporising_pressure", by_material, kOptional, "Pa",
                   "Likewise. By default, for Tillotson's equation, the shock that leaves the "
                   "energy of complete vaporisation."}},
                 "The shocked, melted and vaporised mass in the history."),
             {"materials", config::boolean(), kOptional, "",
              "Whether the history has each material's mass, momentum and energies."}}),
        "{}", "", "The answers that the run should give."};
}

void read_measures(const Node& node, Problem& problem) {
    MeasureSettings& settings = problem.measures;
    if (is_on(node["crater"])) settings.crater = read_opening(node["crater"], problem);
    if (is_on(node["hole"])) settings.hole = read_opening(node["hole"], problem);
    if (const Node own = node["ejecta"]; is_on(own)) {
        refuse_twin_results(own, {"ejecta"}, problem);
        settings.ejecta = read_ejecta(own, problem);
        problem.requested_fields.insert("peak_pressure");
    }
    if (const Node own = node["fragments"]; is_on(own)) {
        refuse_twin_results(own, {"largest_fragment"}, problem);
        settings.fragments = {read_counted(own["materials"], problem),
                              own["link"].defaults_to(1).number(),
                              own["min_density"].defaults_to(0.5).number(),
                              own["max_damage"].defaults_to(1).number()};
    }
    if (const Node own = node["shock"]; is_on(own)) {
        refuse_twin_results(own, {"melted", "vaporised"}, problem);
        settings.shock = read_shock(own, problem);
        problem.requested_fields.insert("peak_pressure");
    }
    settings.has_material_totals = node["materials"].exists() && node["materials"].boolean();
}

}  // namespace ejecta::pic
