#include "materials/keys.hpp"

#include "modelling/schedule.hpp"
#include "modelling/support/size_limits.hpp"
#include "models/dashpot/problem.hpp"

namespace ejecta::dashpot {
namespace {

using config::choice;
using config::either;
using config::formula;
using config::integer;
using config::Key;
using config::kOptional;
using config::kRequired;
using config::number;
using config::object;

Key ends_key() {
    const config::Type driven =
        config::tagged("kind", {{"piston",
                                 object({{"speed", config::drive(), kRequired, "m/s",
                                          "Inwards. It may be an expression of t."}}),
                                 kOptional, "", "The end moves as it is told."},
                                {"pressure",
                                 object({{"pressure", config::drive().at_least(0), kRequired, "Pa",
                                          "It may be an expression of t."}}),
                                 kOptional, "", "The end is pressed from outside."}});
    const config::Type plain = choice({"wall", "free"});
    return {"ends",
            either({plain, driven, config::list(either({plain, driven})).at_least(2).at_most(2)}),
            R"("wall")", "",
            "One kind for both ends, or [low, high]. An end at r = 0 is always a wall."};
}

}  // namespace

std::vector<Key> keys() {
    const config::Type count = integer().at_least(1).at_most(kMostItems);
    return {
        {"geometry", choice({"planar", "cylindrical", "spherical"}), R"("planar")", "",
         "The symmetry of the flow."},
        materials_key(),
        lower_key(),
        layers_key({{"energy", number().at_least(0), kOptional, "J",
                     "The third way: its total internal energy, over the whole circle or sphere."},
                    {"material", config::text(), kRequired, "", "A name from `materials`."},
                    {"cells", count, kRequired, "", "How many it has."},
                    {"width_ratio", number().at_least(1e-9).at_most(1e9), "1", "",
                     "Its last cell's width over its first's. Those between are in geometric "
                     "progression."}}),
        ends_key(),
        {"viscosity",
         object(
             {{"linear", number().at_least(0), "0.25", "", "c₁, which acts only in compression."},
              {"quadratic", number().at_least(0), "1", "", "c₂, likewise."},
              {"dynamic", number().at_least(0), "0", "Pa s",
               "μ. It is Navier and Stokes's stress only in planar flow."}}),
         "{}", "", "The dashpots."},
        time_key(
            {{"courant", number().above(0).at_most(1), kOptional, "", "By default 0.4."},
             {"step", number().above(0), kOptional, "s", "A fixed step, instead of `courant`."}}),
        exact_key({"riemann", "sedov"}),
        output_key(flow_records({}, {"velocity", "mass", "width", "density", "pressure",
                                     "viscous_pressure", "specific_internal_energy", "entropy"}),
                   {{"cells", count.changeable(), kOptional, "",
                     "Of the even mesh that a snapshot's fields are averaged onto; by default as "
                     "many as the flow has."}}),
    };
}

}  // namespace ejecta::dashpot
