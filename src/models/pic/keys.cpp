#include "models/pic/keys.hpp"

#include "models/materials.hpp"
#include "models/schedule.hpp"

namespace ejecta::pic {
namespace {

using config::choice;
using config::formula;
using config::integer;
using config::Key;
using config::kOptional;
using config::kRequired;
using config::number;
using config::object;
using config::Type;

Type per_axis(const Type& item) { return config::list(item).at_least(1).at_most(3); }

Type particle_count() { return integer().at_least(1).at_most(1e6); }

Key grid_key() {
    return {"grid",
            object({{"geometry", choice({"cartesian", "axisymmetric"}), R"("cartesian")", "",
                     "An axisymmetric grid has the axes r and z."},
                    {"cells", per_axis(integer().at_least(1).at_most(1e9)), kRequired, "",
                     "Its length is the dimension. Cells need not be square."},
                    {"lower", per_axis(number()), kRequired, "m", "One corner of the grid."},
                    {"upper", per_axis(number()), kRequired, "m", "The opposite corner."}}),
            kRequired, "", "A uniform grid."};
}

Key boundaries_key() {
    const Type kind = choice({"wall", "open", "periodic", "axis"});
    std::vector<Key> axes;
    for (const char* axis : {"x", "y", "z", "r"}) {
        axes.push_back({axis, config::either({kind, config::list(kind).at_least(2).at_most(2)}),
                        kOptional, "", "One kind for both sides, or [low, high]."});
    }
    return {"boundaries", object(axes), "{}", "",
            "Sides are walls by default, and r = 0 is the axis. Beyond an open side is vacuum."};
}

Key regions_key() {
    const Type region = object({
        {"material", config::text(), kRequired, "", "A name from `materials`."},
        {"box",
         object({{"lower", per_axis(number()), kRequired, "m", "One corner."},
                 {"upper", per_axis(number()), kRequired, "m", "The opposite corner."}}),
         kOptional, "", "A shape."},
        {"sphere",
         object({{"center", per_axis(number()), kRequired, "m", "Its centre."},
                 {"radius", number().above(0), kRequired, "m", "Its radius."}}),
         kOptional, "", "A shape."},
        {"where", config::text(), kOptional, "", "A shape: wherever this expression is not zero."},
        {"density", formula().above(0), kOptional, "kg/m³", "By default, the material's own."},
        {"velocity", per_axis(formula()), kOptional, "m/s", "By default, at rest."},
        {"pressure", formula().at_least(0), kOptional, "Pa", "One way to give the heat."},
        {"specific_internal_energy", formula().at_least(0), kOptional, "J/kg",
         "Another way. With none of the three, it is zero."},
        {"energy", number().at_least(0), kOptional, "J",
         "The third way: the region's total internal energy, spread evenly over its mass."},
        {"particles_per_cell", particle_count(), kOptional, "",
         "Replaces `particles.per_cell` in the cells that the region reaches."},
    });
    return {"regions", config::list(region), kRequired, "",
            "In order, later over earlier. Each has at most one shape; with none it is everywhere. "
            "Space that no region covers is vacuum."};
}

}  // namespace

std::vector<Key> keys() {
    return {
        {"scheme", choice({"apic", "classic"}), R"("apic")", "", "The numerical scheme."},
        {"precision", choice({"double", "mixed"}), R"("double")", "",
         "Mixed keeps the particles in single precision, and totals and time in double."},
        grid_key(),
        boundaries_key(),
        {"particles",
         object({{"per_cell", particle_count(), kOptional, "",
                  "By default 4, 9 and 8 in one, two and three dimensions; for classic, 16, 16 and "
                  "27."}}),
         "{}", "", "How space is filled."},
        materials_key(),
        regions_key(),
        {"gravity", per_axis(number()), kOptional, "m/s²",
         "A uniform acceleration; none by default."},
        {"viscosity",
         object({{"linear", number().at_least(0), "0.5", "", "c₁ of the artificial viscosity."},
                 {"quadratic", number().at_least(0), kOptional, "",
                  "c₂. By default 2, or 1 for classic."}}),
         "{}", "", "What spreads a shock over a few cells."},
        time_key(
            {{"courant", number().above(0).at_most(1), kOptional, "",
              "By default 0.7, or 0.4 for classic."},
             {"step", number().above(0), kOptional, "s", "A fixed step, instead of `courant`."}}),
        output_key({}),
    };
}

}  // namespace ejecta::pic
