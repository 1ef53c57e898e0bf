#include "modelling/schedule.hpp"
#include "models/pair_gas/problem.hpp"

namespace ejecta::pair_gas {

std::vector<config::Key> keys() {
    using config::kOptional;
    using config::kRequired;
    using config::number;
    const config::Type point = vector_of(number().at_least(-1e12).at_most(1e12), 2, 3);
    const config::Type length = number().at_least(1e-12).at_most(1e12);
    std::vector<config::Key> all{
        crystal_key({"square", "triangular", "hexagonal", "cubic", "fcc"}, kOptional,
                    {{"origin", point, kOptional, "", "Its low corner; by default zero."},
                     {"where", config::text(), kOptional, "",
                      "Only the sites at which this expression is not zero are filled."}}),
        {"points", config::list(point).at_most(1e6), "[]", "",
         "More points, or all of them. They and the lattice decide the dimension."},
        option_key("box",
                   "By default the lattice's own, with walls half a spacing from the nearest "
                   "sites. Points may lie beyond a free side.",
                   {{"lower", point, kRequired, "", "One corner."},
                    {"upper", point, kRequired, "", "The opposite corner."}}),
        boundaries_key(3, false, "periodic"),
        {"force",
         config::tagged(
             "law", {option_key("lennard_jones", "V = 4ε((σ/r)¹² − (σ/r)⁶).",
                                {{"epsilon", number().above(0), "1", "", "ε."},
                                 {"sigma", length, "1", "", "σ."}}),
                     option_key("power", "A repulsion of a r^−α.",
                                {{"strength", number().above(0), "1", "", "a."},
                                 {"exponent", number().above(0), "1", "", "α."},
                                 {"taper", config::boolean(), "false", "",
                                  "Multiplies it by (1 − r/cutoff)², instead of shifting it."}})}),
         R"({"law": "lennard_jones"})", "", "Between two points."},
        {"cutoff", length, kOptional, "",
         "All pairs within it act, with the force shifted to vanish there. By default 2.5σ."},
        {"nearest", config::integer().at_least(1).at_most(256), kOptional, "",
         "Or each point acts with this many nearest neighbours."},
        {"rule", config::choice({"symmetric", "historical"}), R"("symmetric")", "",
         "For `nearest`. The historical one measures by |Δx| + |Δy|, has no reaction, and "
         "conserves nothing."},
        {"damping", number().at_least(0), "0", "",
         "Of a dashpot between each pair within the cutoff. Its work becomes their heat."},
        {"conduction", number().at_least(0), "0", "",
         "The rate at which such a pair evens out its heat."},
        {"gravity", vector_of(number(), 2, 3), kOptional, "",
         "A uniform acceleration, not along a periodic axis."}};
    for (const config::Key& key : disturbance_keys(3)) all.push_back(key);
    all.push_back(time_key({{"step", number().above(0), "0.005", "", "Of Verlet's integrator."}}));
    all.push_back(output_key({{"pair_distribution"}, {"velocity", "acceleration", "mass", "heat"}},
                             {}, "100"));
    return all;
}

}  // namespace ejecta::pair_gas
