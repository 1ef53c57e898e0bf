#include "modelling/schedule.hpp"
#include "modelling/support/vector_keys.hpp"
#include "models/field_lines/problem.hpp"

namespace ejecta::field_lines {
namespace {

using config::integer;
using config::Key;
using config::kOptional;
using config::kRequired;
using config::list;
using config::number;
using config::object;

config::Type point() { return vector_of(number(), 3, 3); }

Key wires_key() {
    const Key current{"current", number(), "1", "",
                      "A straight wire's field is this over the distance."};
    const Key centre{"center", point(), "[0, 0, 0]", "", "Its centre."};
    const Key segments{"segments", integer().at_least(3).at_most(1e5), "256", "",
                       "Of the polygon that stands for it."};
    const config::Type wire = config::tagged(
        "kind", {option_key("line", "Straight, and without end.",
                            {{"point", point(), "[0, 0, 0]", "", "Any point on it."},
                             {"direction", point(), kRequired, "", "Of the current."},
                             current}),
                 option_key("ring", "A true circle.",
                            {centre,
                             {"normal", point(), "[0, 0, 1]", "",
                              "The current runs counter-clockwise about it."},
                             {"radius", number().above(0), "1", "", "Its radius."},
                             current}),
                 option_key("polygon", "Straight segments.",
                            {{"points", list(point()).at_least(3).at_most(1e5), kRequired, "",
                              "The last leads back to the first."},
                             current}),
                 option_key("knot", "A torus knot about z. By default it is the trefoil.",
                            {centre,
                             {"turns", vector_of(integer().at_least(-1000).at_most(1000), 2, 2),
                              "[2, 3]", "", "Round the axis, and round the tube."},
                             {"radii", vector_of(number().above(0), 2, 2), "[2, 1]", "",
                              "Of the torus, and of its tube."},
                             segments,
                             current}),
                 option_key("curve", "Any closed curve.",
                            {{"position", vector_of(config::formula(), 3, 3), kRequired, "",
                              "Expressions of t, from 0 to 2π."},
                             segments,
                             current})});
    return {"wires", list(wire).at_least(1).at_most(32), kRequired, "", "The currents."};
}

}  // namespace

std::vector<Key> keys() {
    const config::Type capacity = integer().at_least(0).at_most(1e9);
    return {
        wires_key(),
        {"lines",
         list(object({{"from", point(), kRequired, "", "Where the first starts."},
                      {"to", point(), kOptional, "", "Where the last starts."},
                      {"count", integer().at_least(1).at_most(1e9), "1", "",
                       "How many, evenly spaced."}}))
             .at_least(1)
             .at_most(1e5),
         kRequired, "", "Rows of lines to follow."},
        {"integrator", config::choice({"rk4", "heun"}), R"("rk4")", "",
         "Heun's is the paper's, and spirals outwards."},
        {"reach", number().at_least(1e-3).at_most(1), "0.1", "",
         "A step is split so that no part goes further than this share of the way to a wire or a "
         "null."},
        {"stop",
         object({{"wire_radius", number().above(0), "1e-6", "", "This near a wire."},
                 {"null_share", number().above(0).at_most(1), "1e-6", "",
                  "Where the field is this share of the sum of the wires' own."},
                 {"escape_radius", number().above(0), "1000", "",
                  "This far from the sphere's centre."}}),
         "{}", "", "Where a line ends."},
        {"sphere",
         object({{"center", point(), "[0, 0, 0]", "", "Distances count from here too."},
                 {"radius", number().above(0), "2", "", "Its radius."}}),
         "{}", "", "Its crossings are counted."},
        {"section",
         object({{"point", point(), "[0, 0, 0]", "", "Any point on the plane."},
                 {"normal", point(), kRequired, "", "Only crossings in this direction count."},
                 {"most", capacity.at_least(1), "1000", "", "The points kept for each line."}}),
         kOptional, "", "A Poincaré section."},
        {"path",
         object({{"every", integer().at_least(1), "2", "", "The steps between points."},
                 {"most", capacity, kOptional, "",
                  "The points kept for each line; by default 10,000, or fewer to make a million in "
                  "all."}}),
         "{}", "", "What is kept of the lines themselves."},
        time_key(
            {{"step", number().above(0), kOptional, "",
              "Time is τ = ∫B·dx. By default, 128 steps make one turn round the strongest wire."}}),
        output_key({{},
                    {"start", "fate", "tau", "length", "greatest_distance", "sphere_crossings",
                     "winding", "linking", "line", "wire"}},
                   {}, "128")};
}

}  // namespace ejecta::field_lines
