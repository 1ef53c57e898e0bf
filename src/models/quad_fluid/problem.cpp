#include "models/quad_fluid/problem.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "ejecta/error.hpp"
#include "materials/keys.hpp"
#include "modelling/schedule.hpp"
#include "modelling/support/size_limits.hpp"

namespace ejecta::quad_fluid {
namespace {

using config::kOptional;
using config::kRequired;
using config::Node;
using config::number;
using config::object;

config::Key corner_key(const char* name, const char* help) {
    return {name, vector_of(number(), 2, 2), kRequired, "m", help};
}

config::Key regions_key() {
    std::vector<config::Key> keys{
        {"material", config::text(), kRequired, "", "A name from `materials`."},
        option_key(
            "box", "A shape.",
            {corner_key("lower", "One corner."), corner_key("upper", "The opposite corner.")}),
        option_key("sphere", "A shape: a disc.",
                   {corner_key("center", "Its centre."),
                    {"radius", number().above(0), kRequired, "m", "Its radius."}}),
        {"where", config::text(), kOptional, "", "A shape: wherever this expression is not zero."},
        {"velocity", vector_of(config::formula(), 2, 2), kOptional, "m/s", "By default, at rest."}};
    for (const config::Key& key : initial_state_keys()) keys.push_back(key);
    keys.push_back({"energy", number().at_least(0), kOptional, "J/m",
                    "The third way: its total internal energy, spread evenly over its mass."});
    return {"regions", config::list(object(keys)).at_least(1).at_most(1e4), kRequired, "",
            "In order, later over earlier. A cell belongs to the one that holds its centre, and "
            "each must have one."};
}

std::function<bool(const Vec3&)> read_shape(const Node& region) {
    const auto shape = at_most_one(region, {"box", "sphere", "where"});
    if (!shape) return [](const Vec3& /*x*/) { return true; };
    if (shape->name() == "where")
        return [where = Formula(*shape, coordinates(2))](const Vec3& x) { return where(x) != 0; };
    if (shape->name() == "sphere") {
        return [centre = read_vector((*shape)["center"], 2), radius = (*shape)["radius"].number()](
                   const Vec3& x) { return norm(x - centre) < radius; };
    }
    return [low = read_vector((*shape)["lower"], 2),
            high = read_vector((*shape)["upper"], 2)](const Vec3& x) {
        return x[0] >= low[0] && x[0] < high[0] && x[1] >= low[1] && x[1] < high[1];
    };
}

void read_grid(const Node& node, Problem& problem) {
    const Vec3 cells = read_vector(node["cells"], 2);
    if ((cells[0] + 1) * (cells[1] + 1) > kMostItems)
        node["cells"].fail(
            fmt::format("one device can index {:.3g} nodes; give fewer", kMostItems));
    problem.lower = read_vector(node["lower"], 2);
    const Vec3 size = read_vector(node["upper"], 2) - problem.lower;
    if (!(size[0] > 0 && size[1] > 0))
        node["upper"].fail("the grid is empty; give numbers above lower's");
    problem.grid = {{static_cast<Index>(cells[0]), static_cast<Index>(cells[1])},
                    {problem.boundaries.periodic(0), problem.boundaries.periodic(1)},
                    {size[0] / cells[0], size[1] / cells[1]}};
    problem.distortion = VectorField(node["distortion"], 2);
}

}  // namespace

std::vector<config::Key> keys() {
    return {
        {"grid",
         object({{"cells", vector_of(config::integer().at_least(1).at_most(1e9), 2, 2), kRequired,
                  "", "Along x and y."},
                 corner_key("lower", "One corner."),
                 corner_key("upper", "The opposite corner."),
                 {"distortion", vector_of(config::formula(), 2, 2), kOptional, "m",
                  "Expressions of x and y, which move each node before the regions are laid."}}),
         kRequired, "", "The mesh at the start."},
        boundaries_key(2, true, "wall"),
        materials_key(),
        regions_key(),
        {"viscosity",
         object(
             {{"linear", number().at_least(0), "0.25", "", "c₁, which acts only in compression."},
              {"quadratic", number().at_least(0), "1", "", "c₂, likewise."},
              {"bulk", number().at_least(0), "0", "m²/s", "ν, which always acts."},
              {"hourglass", number().at_least(0), "0.1", "", "κ. The paper has none."}}),
         "{}", "", "What turns motion into heat."},
        time_key(
            {{"courant", number().above(0).at_most(1), kOptional, "", "By default 0.4."},
             {"step", number().above(0), kOptional, "s", "A fixed step, instead of `courant`."}}),
        output_key(flow_records({}, {"velocity", "mass", "density", "pressure"}))};
}

Vec3 Problem::node_position(Index node, const Vec2& displacement) const {
    const std::div_t at = std::div(node, grid.nodes_along(0));
    return place(at.rem, at.quot) + Vec3{displacement[0], displacement[1], 0};
}

Vec3 Problem::cell_centre(Index cell, const Vec2* displacements) const {
    const Corners x = Quad(grid, cell, displacements).x;
    const Vec2 mean = 0.25 * (x[0] + x[1] + x[2] + x[3]);
    const std::div_t at = std::div(cell, grid.cells[0]);
    return place(at.rem, at.quot) + Vec3{mean[0], mean[1], 0};
}

Problem read_problem(const Node& root) {
    Problem problem;
    problem.source = root.source();
    problem.boundaries = read_boundaries(root["boundaries"], 2, "wall");
    read_grid(root["grid"], problem);
    problem.materials = read_fluids(root["materials"], R"(the model "quad_fluid")");
    if (root["materials"]["nodes"].exists())
        root["materials"]["nodes"].fail("snapshots give that name to the mesh's nodes; rename it");
    for (const Node& node : root["regions"].children()) {
        const int material = material_number(node["material"], problem.materials);
        problem.regions.push_back(
            {node.where(), read_shape(node), material,
             InitialState(node, problem.materials[material], coordinates(2)),
             VectorField(node["velocity"], 2),
             node["energy"].exists() ? std::optional(node["energy"].number()) : std::nullopt});
    }
    const Node viscosity = root["viscosity"];
    problem.dissipation = {{viscosity["linear"].number(), viscosity["quadratic"].number(), 0},
                           viscosity["bulk"].number(),
                           viscosity["hourglass"].number()};
    const Node time = root["time"];
    static_cast<void>(at_most_one(time, {"courant", "step"}));
    (time["step"].exists() ? problem.fixed_dt : problem.courant) =
        (time["step"].exists() ? time["step"] : time["courant"].defaults_to(0.4)).number();
    return problem;
}

Cells first_cells(const Problem& problem) {
    const Grid& grid = problem.grid;
    Cells cells;
    for (Index n = 0; n < grid.node_count(); ++n) {
        const Vec3 moved = problem.distortion(problem.node_position(n, {}));
        cells.displacement.push_back({moved[0], moved[1]});
    }
    std::vector<std::size_t> owners;
    std::vector<double> masses(problem.regions.size());
    for (Index n = 0; n < grid.cell_count(); ++n) {
        const Vec3 x = problem.cell_centre(n, cells.displacement.data());
        const double area = Quad(grid, n, cells.displacement.data()).area();
        const auto region = std::find_if(problem.regions.rbegin(), problem.regions.rend(),
                                         [&](const Region& one) { return one.holds(x); });
        if (!(area > 0) || region == problem.regions.rend()) {
            throw InputError(fmt::format("{}: {}: the cell at ({:.6g}, {:.6g}) {}", problem.source,
                                         area > 0 ? "regions" : "grid.distortion", x[0], x[1],
                                         area > 0 ? "is in none; begin with one that has no shape"
                                                  : "is inside out; distort it less"));
        }
        const auto [density, energy] = region->matter.at(x);
        owners.push_back(problem.regions.rend() - region - 1);
        masses[owners.back()] += cells.mass.emplace_back(density * area);
        cells.energy.push_back(energy);
        cells.material.push_back(static_cast<std::uint8_t>(region->material));
    }
    for (std::size_t n = 0; n < masses.size(); ++n) {
        if (masses[n] == 0 && problem.regions[n].total_energy)
            throw InputError(problem.regions[n].where +
                             "holds no cell's centre, so its energy would be lost; make it larger");
    }
    for (Index n = 0; n < grid.cell_count(); ++n) {
        if (const auto& total = problem.regions[owners[n]].total_energy)
            cells.energy[n] = *total / masses[owners[n]];
    }
    for (Index n = 0; n < grid.node_count(); ++n) {
        Vec3 momentum{};
        double mass = 0;
        grid.each_cell(n, [&](Index cell, int /*corner*/) {
            momentum =
                momentum + cells.mass[cell] * problem.regions[owners[cell]].velocity(
                                                  problem.node_position(n, cells.displacement[n]));
            mass += cells.mass[cell];
        });
        cells.v.push_back({momentum[0] / mass, momentum[1] / mass});
    }
    return cells;
}

}  // namespace ejecta::quad_fluid
