#include "models/pic/input/read_problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "ejecta/error.hpp"
#include "materials/keys.hpp"
#include "models/pic/input/ambient.hpp"
#include "models/pic/input/contact_keys.hpp"
#include "models/pic/input/detonations.hpp"
#include "models/pic/input/measure_keys.hpp"
#include "models/pic/input/start_survey.hpp"

namespace ejecta::pic {
namespace {

using config::Node;

void read_gravity(const Node& gravity, Problem& problem) {
    problem.gravity =
        read_point(gravity.defaults_to(zeros(problem.dimension())), problem.dimension());
    for (int a = 0; a < problem.dimension(); ++a) {
        const GridAxis& axis = problem.axes[a];
        if (problem.gravity[a] != 0 && axis.boundaries[0] == Boundary::kPeriodic) {
            gravity[a].fail(fmt::format(
                "gravity along the periodic axis {} has no potential energy; make it 0, or give "
                "that axis walls",
                axis.name));
        }
    }
}

struct SchemeDefaults {
    const char* name;
    Scheme scheme;
    double courant;
    double linear_viscosity;
    double quadratic_viscosity;
    Vec<double, 3> per_cell;  ///< by dimension
};

void read_scheme(const Node& root, Problem& problem) {
    constexpr std::array kSchemes{
        SchemeDefaults{"apic", Scheme::kApic, 0.7, 0.5, 1, {4, 9, 8}},
        SchemeDefaults{"classic", Scheme::kClassic, 0.4, 0.5, 1, {16, 16, 27}},
        SchemeDefaults{"rm2628", Scheme::kRm2628, 0.5, 0, 0, {16, 16, 27}}};
    const SchemeDefaults& usual = *std::find_if(
        kSchemes.begin(), kSchemes.end(),
        [&](const SchemeDefaults& known) { return known.name == root["scheme"].text(); });
    problem.scheme = usual.scheme;
    problem.mixed_precision = root["precision"].text() == "mixed";

    const Node time = root["time"];
    problem.courant = usual.courant;
    if (at_most_one(time, {"courant", "step"}) && time["step"].exists()) {
        problem.fixed_step = time["step"].number();
    } else {
        problem.courant = time["courant"].defaults_to(usual.courant).number();
    }
    if (time["min_step"].exists()) problem.least_step = time["min_step"].number();
    problem.negligible_share = time["negligible_share"].number();
    const Node viscosity = root["viscosity"];
    problem.linear_viscosity = viscosity["linear"].defaults_to(usual.linear_viscosity).number();
    problem.quadratic_viscosity =
        viscosity["quadratic"].defaults_to(usual.quadratic_viscosity).number();

    problem.smoothing_courant = viscosity["smoothing_courant"].number();

    const Node particles = root["particles"];
    problem.per_cell = static_cast<Index>(
        particles["per_cell"].defaults_to(usual.per_cell[problem.dimension() - 1]).integer());
    problem.splitting = particles["splitting"].boolean();
    problem.sleep_threshold = particles["sleep_threshold"].number();
    problem.most_growth = particles["max_growth"].number();
}

Rm2628Options read_rm2628(const Node& node) {
    if (node["s2"].number() <= node["s1"].number())
        node["s2"].fail("leaves no band; give more than s1");
    return {
        node["weighting"].text() == "mass",
        node["assume_subsonic"].boolean(),
        {true, node["s1"].number(), node["s2"].number(), node["r1"].number(), node["r2"].number()}};
}

void read_probes(const Node& probes, Problem& problem) {
    for (const Node& node : probes.children()) {
        node.check_name();
        const std::optional<Node> place = at_most_one(node, {"at", "follow"});
        if (!place) node.fail(R"(has no place; give "at" or "follow")");
        const Probe probe{node.name(), read_point(*place, problem.dimension()),
                          place->name() == "follow"};
        for (int a = 0; a < problem.dimension(); ++a) {
            const GridAxis& axis = problem.axes[a];
            const auto will_reach = [&](int end) {
                return !probe.follows && axis.roles[end] == BoundaryRole::kFar;
            };
            if ((probe.position[a] < axis.lower && !will_reach(0)) ||
                (probe.position[a] > axis.upper && !will_reach(1))) {
                (*place)[a].fail(
                    fmt::format("is outside the grid; give {} to {}", axis.lower, axis.upper));
            }
        }
        problem.probes.push_back(probe);
    }
}

/// A mixed cell compresses its materials alike, and a gas would then be crushed or a metal torn.
void refuse_gas_beside_solid(const std::string& source, const Problem& problem) {
    if (problem.scheme == Scheme::kApic) return;
    const NamedMaterial* gas = nullptr;
    const NamedMaterial* solid = nullptr;
    const auto note = [&](const NamedMaterial& material) {
        (material.eos.solid_volume() > 0 ? solid : gas) = &material;
    };
    for (const Region& region : problem.regions) note(problem.materials[region.material]);
    for (std::size_t n = 0; n < problem.listed.has_material.size(); ++n) {
        if (problem.listed.has_material[n]) note(problem.materials[n]);
    }
    if (gas != nullptr && solid != nullptr) {
        throw InputError(fmt::format(
            R"({}: scheme: "{}" is unstable with a gas ("{}") beside a metal or other condensed material ("{}"); )"
            R"(use the scheme "apic", or leave vacuum in place of the gas)",
            source, problem.scheme == Scheme::kClassic ? "classic" : "rm2628", gas->name,
            solid->name));
    }
}

/// Real air is in the pores too, and does not press the grains together.
void warn_of_air_on_sand(const Node& root, Problem& problem) {
    for (const NamedMaterial& material : problem.materials) {
        const double gain = material.laws.get<Strength>().apply_or(0.0, [](const auto& law) {
            if constexpr (requires { law.friction; }) {
                return law.friction / law.cohesion;
            } else {
                return 0.0;
            }
        });
        if (!(gain > 0)) continue;
        for (const RegionState& sample : survey_regions(problem)) {
            const bool is_gas =
                problem.materials[problem.regions[sample.region].material].eos.solid_volume() == 0;
            if (!is_gas || !(gain * sample.state.flow_work * sample.density > 1)) continue;
            problem.warnings.push_back(
                root["materials"][material.name].where() +
                "the gas's pressure adds to its strength, as if it were sealed in a bag; leave "
                "vacuum above it, unless that is meant");
            break;
        }
    }
}

}  // namespace

std::vector<Node> per_axis(const Node& list, int dimension) {
    std::vector<Node> items = list.children();
    if (static_cast<int>(items.size()) != dimension) {
        list.fail(fmt::format(
            "{} does not match grid.cells or grid.edges; give {} value{}, one for each axis",
            list.quoted(), dimension, dimension == 1 ? "" : "s"));
    }
    return items;
}

Point read_point(const Node& list, int dimension) {
    Point point{};
    const std::vector<Node> items = per_axis(list, dimension);
    for (int a = 0; a < dimension; ++a) point[a] = items[a].number();
    return point;
}

std::string zeros(int dimension) {
    return fmt::format("[{}]", fmt::join(std::vector<int>(dimension), ","));
}

Problem read_problem(const Node& root) {
    Problem problem;
    read_grid(root["grid"], problem);
    read_scheme(root, problem);
    if (problem.scheme == Scheme::kRm2628) problem.rm2628 = read_rm2628(root["rm2628"]);
    read_boundaries(root, problem);
    read_gravity(root["gravity"], problem);
    read_probes(root["probes"], problem);
    if (const Node fields = root["output"]["particle_fields"]; fields.exists()) {
        for (const Node& field : fields.children()) problem.requested_fields.insert(field.text());
    }

    problem.materials =
        problem.scheme == Scheme::kApic
            ? read_materials(root["materials"])
            : read_fluids(root["materials"], "the scheme " + root["scheme"].quoted());
    for (const NamedMaterial& material : problem.materials)
        problem.warnings.insert(problem.warnings.end(), material.warnings.begin(),
                                material.warnings.end());
    read_contacts(root["contacts"], problem);
    if (const Node file = root["particles"]["file"]; file.exists()) {
        read_particle_file(file, problem);
        root["regions"].defaults_to("[]");
        if (problem.has_empty_file && root["regions"].children().empty() &&
            !root["particles"]["supplied"].exists())
            file.fail("holds no particle, and there are no regions; add rows to it");
    }
    if (const Node supplied = root["particles"]["supplied"];
        supplied.exists() && supplied.boolean()) {
        problem.is_supplied = problem.awaits_particles = true;
        root["regions"].defaults_to("[]");
    }
    read_inflow_states(root, problem);
    if (problem.inflow_bounds.density > 0) root["regions"].defaults_to("[]");
    read_regions(root, problem);
    read_detonations(root["detonations"], problem);
    warn_of_air_on_sand(root, problem);
    choose_far_boundaries(problem);
    complete(problem, root.source());
    read_measures(root["measure"], problem);
    return problem;
}

void complete(Problem& problem, const std::string& source) {
    refuse_gas_beside_solid(source, problem);
    problem.units = natural_units(problem);
}

}  // namespace ejecta::pic
