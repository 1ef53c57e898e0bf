#include "models/chain/keys.hpp"

#include "modelling/schedule.hpp"
#include "modelling/support/size_limits.hpp"
#include "modelling/support/vector_keys.hpp"
#include "models/chain/measures/keys.hpp"

namespace ejecta::chain {
namespace {

using config::choice;
using config::either;
using config::formula;
using config::integer;
using config::Key;
using config::kOptional;
using config::kRequired;
using config::list;
using config::number;
using config::object;
using config::Type;

Type pair_of(const Type& item) { return list(item).at_least(2).at_most(2); }

Key temperature_key() {
    return {"temperature", number().at_least(0), kRequired, "",
            "The mean of mv² that it tends to."};
}

Key friction_key() {
    return {"friction", number().above(0), "1", "", "The rate at which a velocity is forgotten."};
}

Key force_key() {
    const Key stiffness{"stiffness", number().above(0), "1", "", "k."};
    const Type laws = config::tagged(
        "law",
        {option_key("hooke", "V = kr²/2, where r is the bond's length less 1.", {stiffness}),
         option_key(
             "fpu", "V = kr²/2 + αr³/3 + βr⁴/4, with the same r.",
             {{"alpha", number(), "0", "", "α."}, {"beta", number(), "0", "", "β."}, stiffness}),
         option_key("polynomial", "V = kr²/2 + αr³/3 + βr⁴/4 + γr⁵/5 + δr⁶/6, with the same r.",
                    {{"stiffness", number(), "1", "", "k."},
                     {"alpha", number(), "0", "", "α."},
                     {"beta", number(), "0", "", "β."},
                     {"gamma", number(), "0", "", "γ."},
                     {"delta", number(), "0", "", "δ."}}),
         option_key("morse", "V = D(1 − exp(−ar))², with the same r.",
                    {{"depth", number().above(0), "0.5", "", "D."},
                     {"a", number().above(0), "1", "", "The inverse of the well's width."}}),
         option_key("rotor", "V = k(1 − cos r), with the same r.", {stiffness}),
         option_key("expression", "Any V, with the same r. Its derivatives are exact.",
                    {{"potential", formula(), kRequired, "", "An expression of r."}}),
         option_key("toda", "V = exp(−r) + r − 1, with the same r."),
         option_key("polytropic", "A repulsion of k r^−γ, where r is the bond's length.",
                    {{"k", number().above(0), "1", "", "The pressure at a length of 1."},
                     {"gamma", number().above(0), "1.4", "", "γ."}}),
         option_key("lennard_jones", "V = r^−12 − 2r^−6, where r is the bond's length."),
         option_key("hard_rods", "Elastic collisions, found event by event on the CPU.",
                    {{"length", number().at_least(0), "0", "",
                      "Of a rod. It must be less than `spacing`."}})});
    return {"force", laws, kRequired, "", "Between neighbours."};
}

Key on_site_key() {
    const Type own =
        object({{"law", choice({"phi4", "frenkel_kontorova", "expression"}), kOptional, "",
                 "U = ku²/2 + βu⁴/4; or U = K(1 − cos(2πu/b)); or by default, `potential`."},
                {"potential", formula(), kOptional, "", "An expression of u."},
                {"stiffness", number(), kOptional, "", "k of phi4; by default 0."},
                {"beta", number(), kOptional, "", "β of phi4; by default 1."},
                {"strength", number(), kOptional, "", "K; by default 1."},
                {"period", number().above(0), kOptional, "", "b; by default 2π."}});
    return {"on_site", either({choice({"phi4", "frenkel_kontorova"}), own}), kOptional, "",
            "A potential U on each moving site, in its displacement u."};
}

Key fix_key() {
    const Type total = either({config::boolean(), formula()});
    return {"fix",
            object({{"energy", total, kOptional, "", "Met by scaling the whole disturbance."},
                    {"energy_density", formula(), kOptional, "", "Or the energy over `bonds`."},
                    {"momentum", total, kOptional, "", "Met by adding one velocity to all."},
                    {"length", total, kOptional, "", "Met by stretching all bonds alike."}}),
            kOptional, "",
            "Totals that each member starts with: an expression of n and member, or true for the "
            "mean of the thermal draw."};
}

Key ends_key() {
    const Key wall{"wall", config::boolean(), "true", "",
                   "Whether the end is fixed, and the site next to it is heated. If not, the end "
                   "is free and is heated itself."};
    const Type end = config::tagged(
        "kind",
        {option_key("fixed", "The end site is pinned."),
         option_key("free", "Nothing holds the end site.",
                    {{"pressure", number(), "0", "", "A constant force that pushes it inwards."}}),
         option_key("piston", "The end site moves as it is told.",
                    {{"displacement", config::drive(), kRequired, "",
                      "Along the chain, as an expression of t."}}),
         option_key("bath", "A Langevin heat bath.", {temperature_key(), friction_key(), wall}),
         option_key("bombardment", "Draws the velocity afresh at random times.",
                    {temperature_key(),
                     {"rate", number().above(0), "1", "", "The hits in unit time."},
                     wall})});
    return {"ends",
            either({choice({"fixed", "free", "periodic"}), end,
                    pair_of(either({choice({"fixed", "free"}), end}))}),
            R"("fixed")", "", "One kind for both ends, or [low, high]."};
}

Key masses_key() {
    const Type values = list(number().above(0).at_most(1e30)).at_least(1).at_most(1e6);
    const Type random = object(
        {{"uniform", pair_of(number().above(0)), kOptional, "", "Random, between these two."},
         {"among", values, kOptional, "", "Or random, among these."}});
    return {"masses", either({formula().above(0).at_most(1e30), values, random}), "1", "",
            "An expression of i, n and member; or a list that repeats along the chain; or random."};
}

Key initial_key() {
    const Type mode_number = integer().at_least(1).at_most(kMostItems);
    const Type mode =
        object({{"number", either({mode_number, pair_of(mode_number)}), kRequired, "",
                 "One mode, or [first, last]. The slowest is 1."},
                {"energy", number().at_least(0), kRequired, "", "The harmonic energy of each."},
                {"phase", either({number(), choice({"random"})}), "0", "",
                 "In radians. At 0 the mode is at rest."}});
    const Type soliton =
        object({{"kappa", number().at_least(-30).at_most(30), kRequired, "",
                 "Its inverse width in sites. A negative one runs to the low end."},
                {"center", number(), kRequired, "", "The bond at its peak."}});
    return {
        "initial",
        object({{"displacement", formula(), "0", "", "Of site i."},
                {"velocity", formula(), "0", "", "Of site i."},
                {"stretch", formula(), "0", "", "Of the bond from site i to the next."},
                {"temperature", number().at_least(0), "0", "", "Of random velocities."},
                {"pressure", number(), kOptional, "",
                 "Draws the bonds too, from equilibrium at that temperature and this pressure."},
                {"modes", list(mode).at_most(1e4), "[]", "", "Normal modes."},
                {"solitons", list(soliton).at_most(1e3), "[]", "",
                 "Toda's, exact for that law, and scaled to the cubic term of another."},
                fix_key()}),
        "{}", "", "The parts add up. Expressions may use the site i, the bonds n, and member."};
}

Key chain_output_key() {
    RecordNames records{{"velocity", "stretch", "pressure", "temperature", "heat_flux"},
                        {"displacement", "velocity", "mass", "stretch"}};
    for (const std::string& name : std::vector(records.fields))
        records.fields.push_back("mean_" + name);
    records.fields.insert(records.fields.end(),
                          {"mode_energy", "mode_frequency", "mean_mode_energy"});
    return output_key(
        records,
        {{"modes", integer().at_least(0).at_most(900), kOptional, "",
          "How many mode energies join the history, with the spectral entropy. By default 5 for a "
          "run of up to 4097 sites, else 0."},
         {"correlations", integer().at_least(0).at_most(900), "0", "",
          "The velocity correlation joins the history, for distances up to this."},
         toda_integrals_key(),
         members_key(),
         {"bin", integer().at_least(1).at_most(kMostItems).changeable(), kOptional, "",
          "The sites in each cell of a snapshot's profiles. By default the fewest that leave at "
          "most 131,072 cells."}},
        "100");
}

}  // namespace

std::vector<Key> keys() {
    return {
        {"bonds", integer().at_least(1).at_most(1e12), kRequired, "",
         "N. The sites are 0 to N, or to N − 1 if the chain is periodic."},
        {"ensemble", integer().at_least(1).at_most(1e12), "1", "",
         "The number of chains. Each member has its own random numbers."},
        force_key(),
        on_site_key(),
        {"spacing", number().above(0).at_most(1e30), "1", "",
         "The length of a bond before any displacement."},
        masses_key(),
        ends_key(),
        {"thermostat",
         object({temperature_key(),
                 friction_key(),
                 {"until", number().at_least(0), kOptional, "",
                  "When it is turned off; by default never."}}),
         kOptional, "", "A Langevin bath on every site."},
        initial_key(),
        seed_key(),
        {"integrator", choice({"verlet", "saba2c", "blanes_moan"}), kOptional, "",
         "By default verlet if there is any bath, else blanes_moan."},
        {"precision", choice({"double", "mixed"}), R"("double")", "",
         "Mixed keeps the sites' departures from the even chain in single precision, and totals "
         "and time in double."},
        time_key({{"step", number().above(0), kOptional, "",
                   "By default a round number near 0.2 over the highest frequency. For hard rods "
                   "it is only the interval at which they are seen, by default 1."}}),
        lyapunov_key(),
        averages_key(),
        mode_averages_key(),
        correlations_key(),
        green_kubo_key(),
        chain_output_key(),
    };
}

}  // namespace ejecta::chain
