#include "models/chain/problem.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "modelling/support/size_limits.hpp"
#include "models/chain/measures/keys.hpp"
#include "models/chain/modes.hpp"
#include "models/chain/potential/read.hpp"

namespace ejecta::chain {
namespace {

using config::Node;

Formula of_site(const Node& node) { return {node, {"i", "n", "member"}}; }

EndKind read_end(const Node& node, End& end) {
    const std::string kind = node.is_text() ? node.text() : node["kind"].text();
    if (kind == "periodic") return EndKind::kPeriodic;
    if (kind == "fixed") return EndKind::kFixed;
    if (kind == "free") {
        if (!node.is_text()) end.pressure = node["pressure"].number();
        return EndKind::kFree;
    }
    if (kind == "piston") {
        end.displacement = Formula(node["displacement"], {"t"});
        return EndKind::kPiston;
    }
    const bool bombards = kind == "bombardment";
    end.heat = {node["temperature"].number(), node[bombards ? "rate" : "friction"].number(),
                bombards};
    return node["wall"].boolean() ? EndKind::kFixed : EndKind::kFree;
}

void read_shape(const Node& root, Problem& problem) {
    const Node ends = root["ends"];
    for (std::size_t side = 0; side < 2; ++side)
        problem.shape.ends[side] = read_end(ends.is_list() ? ends[side] : ends, problem.ends[side]);
    const double sites = (root["bonds"].number() + 1) * root["ensemble"].number();
    if (sites > kMostItems) {
        root["bonds"].fail(
            fmt::format("{:.3g} sites are too many for one device, which can index {:.3g}; lower "
                        "it, or ensemble",
                        sites, kMostItems));
    }
    problem.shape.bonds = static_cast<Index>(root["bonds"].integer());
    problem.shape.members = static_cast<Index>(root["ensemble"].integer());
    if (problem.shape.bonds == 1 && (problem.shape.moving() == 0 || problem.shape.periodic()))
        root["bonds"].fail("with these ends nothing could stretch; give at least 2");
}

Masses read_masses(const Node& node) {
    if (!node.is_list() && !node.is_object()) return {Masses::Kind::kFormula, of_site(node), {}};
    const std::optional<Node> list =
        node.is_list() ? node : at_most_one(node, {"uniform", "among"});
    if (!list) node.fail("is empty; give uniform or among");
    Masses masses;
    masses.kind = node.is_list()            ? Masses::Kind::kPattern
                  : list->name() == "among" ? Masses::Kind::kAmong
                                            : Masses::Kind::kUniform;
    for (const Node& item : list->children()) masses.values.push_back(item.number());
    return masses;
}

Excitation read_excitation(const Node& node, const Problem& problem) {
    const Node number = node["number"];
    const auto bound = [&](std::size_t which) {
        return static_cast<Index>((number.is_list() ? number[which] : number).integer());
    };
    if (bound(1) < bound(0) || bound(1) > count_modes(problem)) {
        number.fail(fmt::format("{} is not among this chain's modes; give from 1 to {}, in order",
                                number.quoted(), count_modes(problem)));
    }
    return {bound(0), bound(1), node["energy"].number(),
            node["phase"].is_text() ? std::nullopt : std::optional(node["phase"].number())};
}

void read_fixed_totals(const Node& fix, Problem& problem) {
    const auto read = [&](const Node& node, double factor = 1) -> std::optional<FixedTotal> {
        if (!node.exists() || node.json() == false) return std::nullopt;
        if (node.json() != true) return FixedTotal{Formula(node, {"n", "member"}), factor};
        if (node.name() == "energy" && problem.initial.temperature == 0)
            node.fail(
                "true stands for the mean of a thermal start; give a value, or "
                "initial.temperature");
        return FixedTotal{};
    };
    if (const std::optional<Node> energy = at_most_one(fix, {"energy", "energy_density"}))
        problem.initial.energy =
            read(*energy, energy->name() == "energy" ? 1 : problem.shape.bonds);
    problem.initial.momentum = read(fix["momentum"]);
    problem.initial.length = read(fix["length"]);
}

void read_initial(const Node& node, Problem& problem) {
    Initial& initial = problem.initial;
    initial.displacement = of_site(node["displacement"]);
    initial.stretch = of_site(node["stretch"]);
    initial.velocity = of_site(node["velocity"]);
    initial.temperature = node["temperature"].number();
    if (node["pressure"].exists()) {
        if (initial.temperature == 0)
            node["pressure"].fail("goes with a temperature; give initial.temperature");
        if (problem.on_site) {
            node["pressure"].fail(
                "with on_site the bonds are not independent; warm the chain with thermostat.until");
        }
        initial.pressure = node["pressure"].number();
    }
    if (node["fix"].exists()) read_fixed_totals(node["fix"], problem);
    for (const Node& mode : node["modes"].children()) {
        if (const std::string why = why_no_modes(problem); !why.empty())
            mode.fail(why + "; start it in another way");
        initial.modes.push_back(read_excitation(mode, problem));
    }
    for (const Node& soliton : node["solitons"].children())
        initial.solitons.push_back({soliton["kappa"].number(), soliton["center"].number()});
}

/// Of those places round `x` that this much energy can reach.
double greatest_stiffness(const Potential& potential, double x, double energy) {
    double stiffness = std::abs(potential.stiffness(x));
    for (double by : {-1e-3, 1e-3}) {
        for (; potential.holds(x + by) && std::abs(by) < 1e3; by *= 1.1) {
            if (potential.energy(x + by) - potential.energy(x) - by * potential.tension(x) > energy)
                break;
            stiffness = std::max(stiffness, potential.stiffness(x + by));
        }
    }
    return stiffness;
}

/// Judged from the even chain, stretched or squeezed as far as its hottest source might.
double usual_step(const Problem& problem) {
    if (!problem.bond) return 1;
    const std::optional<FixedTotal>& energy = problem.initial.energy;
    const Index bonds = problem.shape.bonds;
    const double given = energy && energy->value
                             ? energy->factor * (*energy->value)({1.0 * bonds}) / bonds -
                                   problem.bond->energy(problem.mean_r())
                             : 0;
    const double heat =
        4 * std::max({problem.initial.temperature, problem.thermostat.temperature, given,
                      problem.ends[0].heat.temperature, problem.ends[1].heat.temperature});
    double stiffness = greatest_stiffness(*problem.bond, problem.mean_r(), heat);
    if (problem.is_rotor) stiffness = std::max(stiffness, heat / 2);  // so that a turn is resolved
    if (problem.on_site) stiffness += greatest_stiffness(*problem.on_site, 0, heat) / 4;
    constexpr Index kSamples = 1024;
    const Index stride = groups_of(kSamples, problem.shape.sites()) | 1;
    double mass = std::numeric_limits<double>::infinity();
    for (Index site = problem.shape.moving_site(0); problem.shape.moves(site); site += stride)
        mass = std::min(mass, problem.mass(0, site));
    const double step = 0.1 * std::sqrt(mass / stiffness) * (1 + 1e-9);
    const double decade = std::pow(10, std::floor(std::log10(step)));
    return (step >= 5 * decade ? 5 : step >= 2 * decade ? 2 : 1) * decade;
}

void read_stepping(const Node& root, Problem& problem) {
    const std::string name =
        root["integrator"]
            .defaults_to(problem.is_stirred() ? R"("verlet")" : R"("blanes_moan")")
            .text();
    problem.integrator = name == "verlet"   ? force::Integrator::kVerlet
                         : name == "saba2c" ? force::Integrator::kSaba2c
                                            : force::Integrator::kBlanesMoan;
    const Node step = root["time"]["step"];
    problem.dt = step.exists() ? step.number() : usual_step(problem);
    if (!std::isnormal(problem.dt)) step.fail("cannot be judged from this chain; give it");
    step.defaults_to(problem.dt);
    problem.mixed_precision = root["precision"].text() == "mixed";
}

void read_output(const Node& output, Problem& problem) {
    const Shape& shape = problem.shape;
    const std::string why_none = why_no_modes(problem);
    const bool cheap =
        why_none.empty() && shape.all_sites() <= (problem.masses.all_alike() ? 4097 : 257);
    problem.mode_columns = static_cast<Index>(output["modes"].defaults_to(cheap ? 5 : 0).integer());
    if (problem.mode_columns > 0 && !why_none.empty()) output["modes"].fail(why_none + "; give 0");
    problem.mode_columns = std::min(problem.mode_columns, count_modes(problem));
    problem.has_spectrum = problem.mode_columns > 0;
    if (output["fields"].exists() && why_none.empty()) {
        for (const Node& field : output["fields"].children())
            problem.has_spectrum |= field.text().starts_with("mode_");
    }

    problem.correlations = static_cast<Index>(output["correlations"].integer());
    if (problem.correlations >= shape.moving())
        output["correlations"].fail(fmt::format(
            "no two moving sites are that far apart; give at most {}", shape.moving() - 1));
    constexpr Index kMostCells = 1 << 17;
    problem.bin = static_cast<Index>(
        output["bin"].defaults_to(groups_of(kMostCells, shape.sites())).integer());
}

void check_rods(const Node& root, const Problem& problem) {
    if (problem.mixed_precision)
        root["precision"].fail("hard rods are kept in double; leave it out");
    if (problem.tangents > 0) root["lyapunov"].fail("hard rods have no tangent here; leave it out");
    if (!problem.initial.solitons.empty())
        root["initial"]["solitons"].fail("hard rods have none; leave them out");
    if (problem.ends[0].pressure != 0 || problem.ends[1].pressure != 0)
        root["ends"].fail(
            "hard rods fly freely between collisions, under no outside pressure; use a piston");
}

}  // namespace

double Problem::mass(Index member, Index site) const {
    const std::vector<double>& values = masses.values;
    if (masses.kind == Masses::Kind::kFormula)
        return masses.formula.positive(variables(member, site));
    if (masses.kind == Masses::Kind::kPattern) return values[site % values.size()];
    const double share = Draw(seed, Chance::kMass, member, site).uniform();
    if (masses.kind == Masses::Kind::kUniform) return std::lerp(values[0], values[1], share);
    return values[static_cast<std::size_t>(share * static_cast<double>(values.size()))];
}

Problem read_problem(const Node& root) {
    Problem problem;
    problem.source = root.source();
    problem.spacing = root["spacing"].number();
    problem.seed = static_cast<std::uint32_t>(root["seed"].integer());
    read_potentials(root, problem);
    read_shape(root, problem);
    problem.masses = read_masses(root["masses"]);
    if (const Node thermostat = root["thermostat"]; thermostat.exists()) {
        problem.thermostat = {thermostat["temperature"].number(), thermostat["friction"].number()};
        if (thermostat["until"].exists()) problem.thermostat_until = thermostat["until"].number();
    }
    read_initial(root["initial"], problem);
    read_stepping(root, problem);
    read_output(root["output"], problem);
    read_measures(root, problem);
    if (!problem.bond) check_rods(root, problem);
    return problem;
}

}  // namespace ejecta::chain
