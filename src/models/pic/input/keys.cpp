#include "models/pic/input/keys.hpp"

#include "materials/keys.hpp"
#include "modelling/schedule.hpp"
#include "models/pic/input/contact_keys.hpp"
#include "models/pic/input/detonations.hpp"
#include "models/pic/input/measure_keys.hpp"
#include "models/pic/input/rubble.hpp"
#include "models/pic/input/surface_shape.hpp"
#include "models/pic/particle_fields.hpp"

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

Type one_per_axis(const Type& item) { return config::list(item).at_least(1).at_most(3); }

Type particle_count() { return integer().at_least(1).at_most(1e6); }

Key extend_key() {
    return {"extend",
            object({{"lower", one_per_axis(number()), kOptional, "m",
                     "One corner of a box to cover; by default `grid.lower`."},
                    {"upper", one_per_axis(number()), kOptional, "m",
                     "The opposite corner; by default `grid.upper`."},
                    {"ratio", number().at_least(1).at_most(kMostJump), "1.05", "",
                     "Each cell's side over that of the one before it."}}),
            kOptional, "",
            "Growing cells round the uniform ones. The last may reach past the box."};
}

Key grid_key() {
    return {
        "grid",
        object(
            {{"geometry", choice({"cartesian", "axisymmetric", "cylindrical", "spherical"}),
              R"("cartesian")", "",
              "An axisymmetric grid has the axes r and z; a cylindrical or spherical one, r "
              "alone."},
             {"cells", one_per_axis(integer().at_least(1).at_most(1e9)), kOptional, "",
              "Its length is the dimension. Cells need not be square. It and the next two are "
              "needed unless `edges` is given."},
             {"lower", one_per_axis(number()), kOptional, "m", "One corner of the uniform cells."},
             {"upper", one_per_axis(number()), kOptional, "m", "The opposite corner."},
             extend_key(),
             {"edges", one_per_axis(config::list(number()).at_least(2)), kOptional, "m",
              "Instead of those four: the cells' edges along each axis, in rising order. "
              "Neighbouring cells may differ by a factor of 1.5 at most."},
             {"long_cells", config::boolean(), "true", "",
              "Whether cells that are not square spread a shock over the side that it crosses, and "
              "not over the least. Graded cells always do.",
              "false"},
             {"max_changes", integer().at_least(0).at_most(30), "20", "",
              "The most times that the grid may double. After that, far sides are plain walls."},
             {"disturbance", number().above(0).at_most(0.9), "0.02", "",
              "The grid doubles when the flow near a far side passes this share of the fastest "
              "flow, both less the ambient one."}}),
        kRequired, "", "The cells, uniform or graded."};
}

/// Of a region, or of an inflow.
std::vector<Key> state_keys() {
    return {
        {"density", formula().above(0), kOptional, "kg/m³", "By default, the material's own."},
        {"velocity", one_per_axis(formula()), kOptional, "m/s", "By default, at rest."},
        {"pressure", formula().at_least(0), kOptional, "Pa", "One way to give the heat."},
        {"specific_internal_energy", formula(), kOptional, "J/kg",
         "Another way; negative only in a table that has such rows. With no heat given it is zero, "
         "or for a polytrope its work of compression."},
        {"temperature", formula().above(0), kOptional, "K",
         "A third, for a material with a `specific_heat`, which has 293 by default. Hotter "
         "condensed matter has by default the density at which it is unloaded."}};
}

std::vector<Key> joined(std::initializer_list<std::vector<Key>> lists) {
    std::vector<Key> all;
    for (const std::vector<Key>& keys : lists) all.insert(all.end(), keys.begin(), keys.end());
    return all;
}

Key boundaries_key() {
    const Type kind = choice({"wall", "rigid", "open", "periodic", "axis", "inflow", "piston",
                              "far", "absorbing", "outflow"});
    const Type side =
        object(joined({{{"kind", kind, kRequired, "", "What the side does."},
                        {"where", config::text(), kOptional, "",
                         "For a stretch after the first: wherever this expression is not zero."},
                        {"friction", number().at_least(0), kOptional, "",
                         "Coulomb's, of a `rigid` side; none by default."},
                        {"material", config::text(), kOptional, "",
                         "Gives an `inflow` a state of its own: the keys below, as expressions of "
                         "t and the axes along the side."}},
                       state_keys()}));
    const Type stretches = config::list(config::either({kind, side})).at_least(1).at_most(1000);
    const Type pair = config::list(config::either({kind, side, stretches})).at_least(2).at_most(2);
    std::vector<Key> axes;
    for (const char* axis : {"x", "y", "z", "r"}) {
        axes.push_back({axis, config::either({kind, side, pair}), kOptional, "",
                        "One kind for both sides, or [low, high]. Each of those may be a list of "
                        "stretches, later over earlier."});
    }
    return {"boundaries", object(axes), "{}", "",
            "Sides are walls by default, and r = 0 is the axis."};
}

Key point_key(const char* name, const char* help) {
    return {name, one_per_axis(number()), kRequired, "m", help};
}

Key shape_key(const char* name, std::vector<Key> keys) {
    return {name, object(std::move(keys)), kOptional, "", "A shape."};
}

Key particles_key() {
    return {
        "particles",
        object(
            {{"per_cell", particle_count(), kOptional, "",
              "Met exactly: a square lattice for a perfect power, else a rank-1 lattice. By "
              "default 4, 9 and 8 in one, two and three dimensions; for the classic schemes, "
              "16, 16 and 27."},
             {"splitting", config::boolean(), "true", "",
              "Whether stretched particles split. Only apic reads it."},
             {"max_growth", number().at_least(1).adjustable(), "2", "",
              "Splitting keeps the count within this factor of the start, merging to make room. "
              "It is lowered, with a warning, if memory is short."},
             {"sleep_threshold", number().at_least(0).at_most(0.01), "1e-7", "",
              "Matter sleeps, and costs no time, until the flow near it passes this share of the "
              "fastest flow. 0 is never. Only apic reads it.",
              "0"},
             {"file", config::file(), kOptional, "", "More particles, from CSV or HDF5."},
             {"supplied", config::boolean(), kOptional, "",
              "Set by the library when a program gives it particles as arrays."}}),
        "{}", "", "How space is filled."};
}

Key piston_key() {
    return {"piston",
            object({{"speed", config::drive(), kRequired, "m/s",
                     "Into the grid. It may be an expression of t."},
                    {"position", number(), kOptional, "m",
                     "Of its face at the start; by default, the side itself."}}),
            kOptional, "", "Goes with a side of the kind `piston`."};
}

Key probes_key() {
    return {"probes",
            config::map(object({{"at", one_per_axis(number()), kOptional, "m", "A fixed point."},
                                {"follow", one_per_axis(number()), kOptional, "m",
                                 "Or the particle that starts nearest to this point."}})),
            "{}", "", "Your own names for gauges, whose readings join history.csv."};
}

Key rm2628_key() {
    const Type fraction = number().above(0).at_most(1);
    return {
        "rm2628",
        object(
            {{"weighting", choice({"area", "mass"}), R"("area")", "", "Eq. 53, or its footnote."},
             {"assume_subsonic", config::boolean(), "false", "",
              "Leaves the flow speed out of the time step even where it exceeds the sound speed."},
             {"s1", fraction, "0.5", "", "The step grows when s of eq. 64 is below this,"},
             {"s2", fraction, "0.9", "", "and shrinks when it is above this."},
             {"r1", number().above(1), "1.2", "", "The factor of growth."},
             {"r2", fraction, "0.7", "", "The factor of shrinking."}}),
        "{}", "", "Only the scheme of that name reads these."};
}

Key regions_key() {
    const Key radius{"radius", number().above(0), kRequired, "m", "Its radius."};
    const std::vector<Key> first{
        {"material", config::text(), kOptional, "", "A name from `materials`."},
        {"obstacle", config::text(), kOptional, "",
         "Or your name for a fixed, rigid obstacle. Several regions may have the same."},
        {"friction", number().at_least(0), kOptional, "",
         "Coulomb's, of an obstacle on condensed matter; none by default."},
        shape_key("box",
                  {point_key("lower", "One corner."), point_key("upper", "The opposite corner.")}),
        shape_key("sphere", {point_key("center", "Its centre."), radius}),
        shape_key("ellipsoid",
                  {point_key("center", "Its centre."),
                   {"radii", one_per_axis(number().above(0)), kRequired, "m", "Along each axis."}}),
        shape_key("cylinder", {point_key("from", "The centre of one end."),
                               point_key("to", "The centre of the other."), radius}),
        shape_key("half_space", {point_key("point", "Any point on its surface."),
                                 {"normal", one_per_axis(number()), kRequired, "",
                                  "Points out of the material."}}),
        {"where", config::text(), kOptional, "", "A shape: wherever this expression is not zero."},
        surface_key(),
        rubble_key(),
        {"lithostatic", config::boolean(), kOptional, "",
         "Makes it a level layer of ground, with the density at which it bears the layers above "
         "it."},
        {"wrap", config::boolean(), kOptional, "",
         "Whether a shape that crosses a periodic side comes back in at the other. By default a "
         "sphere or an ellipsoid does, and a box or a cylinder is cut off, with a warning."},
    };
    const std::vector<Key> last{
        {"energy", number().at_least(0), kOptional, "J",
         "A fourth: the region's total internal energy, spread evenly over its mass."},
        {"particles_per_cell", particle_count(), kOptional, "",
         "Replaces `particles.per_cell` in the cells that the region reaches."}};
    const Type region = object(joined({first, state_keys(), last}));
    return {"regions", config::list(region).at_most(1e5), kOptional, "",
            "In order, later over earlier. Each has at most one shape; with none it is everywhere. "
            "Space that no region covers is vacuum."};
}

RecordNames record_names() {
    RecordNames names = flow_records({"bulk_density", "obstacle"}, {});
    for (const ParticleField& field : particle_fields()) {
        if (std::holds_alternative<ParticleField::Hidden>(field.shown) ||
            field.name == std::string("position"))
            continue;
        names.particle_fields.emplace_back(field.name);
        if (field.is_on_request()) names.on_request.emplace_back(field.name);
    }
    return names;
}

}  // namespace

std::vector<Key> keys() {
    return {
        {"scheme", choice({"apic", "classic", "rm2628"}), R"("apic")", "", "The numerical scheme."},
        {"precision", choice({"double", "mixed"}), R"("double")", "",
         "Mixed keeps the particles in single precision, and totals and time in double. Use it on "
         "a workstation GPU."},
        grid_key(),
        boundaries_key(),
        piston_key(),
        particles_key(),
        materials_key(),
        contacts_key(),
        regions_key(),
        detonations_key(),
        {"gravity", one_per_axis(number()), kOptional, "m/s²",
         "A uniform acceleration, not along a periodic axis; none by default."},
        {"viscosity",
         object({{"linear", number().at_least(0), kOptional, "",
                  "c₁. By default 0.5, or 0 for rm2628."},
                 {"quadratic", number().at_least(0), kOptional, "",
                  "c₂. By default 1, or 0 for rm2628.", "2"},
                 {"smoothing_courant", number().at_least(0).at_most(1), "0.2", "",
                  "Below this local Courant number, apic smooths a shock less in each step. 0 "
                  "smooths everything in full.",
                  "0.05"}}),
         "{}", "", "What spreads a shock over a few cells."},
        time_key(
            {{"courant", number().above(0).at_most(1), kOptional, "",
              "By default 0.7 for apic, 0.4 for classic and 0.5 for rm2628."},
             {"step", number().above(0), kOptional, "s", "A fixed step, instead of `courant`."},
             {"negligible_share", number().at_least(0).at_most(0.1), "0.001", "",
              "Specks of vapour that together have less than this share of the kinetic energy do "
              "not set the step. 0 lets every particle set it. Only apic reads it.",
              "0"},
             {"min_step", number().above(0).changeable(), kOptional, "s",
              "A shorter step stops the run as failed. By default, 1e-4 of the longest so far."}}),
        rm2628_key(),
        probes_key(),
        measure_key(),
        exact_key({"riemann", "sedov"}),
        output_key(record_names()),
    };
}

}  // namespace ejecta::pic
