#include "models/chain/measures/keys.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "chain/measures/toda.hpp"
#include "modelling/support/size_limits.hpp"
#include "models/chain/measures/row_transforms.hpp"

namespace ejecta::chain {

using config::integer;
using config::Key;
using config::kOptional;
using config::Node;
using config::number;
using config::object;

namespace {

Key start_key() {
    return {"start", number().at_least(0), "0", "", "The time at which they begin."};
}

Key every_key(const char* steps) {
    return {"every", integer().at_least(1), steps, "", "The steps between samples."};
}

Sampling read_sampling(const Node& node) {
    return {node["start"].number(), node["every"].integer()};
}

void check_items(const Node& node, double items) {
    if (items <= kMostItems) return;
    node.fail(
        fmt::format("it needs {:.3g} values in one array, and a device can index {:.3g}; ask "
                    "for less, or lower bonds or ensemble",
                    items, kMostItems));
}

void check_transform(const Node& node, double length, double rows) {
    constexpr Index kLargestFactor = 5000;
    check_items(node, length * rows);
    const Index largest = factors_of(static_cast<Index>(length)).back();
    if (largest <= kLargestFactor) return;
    node.fail(
        fmt::format("its transform has the prime factor {}, and would be far too slow; give a "
                    "rounder number of bonds",
                    largest));
}

void read_lyapunov(const Node& node, Problem& problem) {
    const Shape& shape = problem.shape;
    problem.tangents =
        node.json().is_boolean() ? (node.boolean() ? 1 : 0) : static_cast<Index>(node.integer());
    if (problem.tangents < 2) return;
    const bool can_drift = !problem.on_site && !shape.has_pinned_end();
    const std::int64_t most =
        std::int64_t{2} * shape.moving() - (can_drift ? 1 : 0) - (problem.keeps_momentum() ? 1 : 0);
    if (problem.tangents > most)
        node.fail(fmt::format("this chain has {} exponents; give at most that", most));
    check_items(node, 1.0 * shape.members * Tangents::pair(problem.tangents, 0) *
                          groups_of(exec::rows::kPiece, shape.sites()));
}

void read_mode_averages(const Node& node, Problem& problem) {
    if (const std::string why = why_no_modes(problem); !why.empty())
        node.fail(why + "; leave it out");
    if (problem.masses.all_alike())
        check_transform(node, static_cast<double>(wave_period(problem.shape)),
                        problem.shape.members);
    problem.mode_averaging = {read_sampling(node), node["equipartition"].number(),
                              node["stop"].boolean()};
}

void read_correlations(const Node& node, Problem& problem) {
    const Shape& shape = problem.shape;
    const Index sites = correlated_sites(shape).size();
    if (sites < 2) node.fail("the chain is too short for them; give more bonds");
    constexpr Index kUsualDistance = 4096;
    const auto distance = node["distance"].defaults_to(min(sites / 2, kUsualDistance)).integer();
    if (distance > sites / 2)
        node["distance"].fail(fmt::format("it is over half the chain; give at most {}", sites / 2));
    problem.space_time = {read_sampling(node), static_cast<Index>(node["lags"].integer()),
                          static_cast<Index>(distance)};
    const auto length = static_cast<double>(correlation_length(shape));
    check_transform(node, length, 1.0 * kConserved * shape.members);
    check_items(node, (length / 2 + 1) * kConserved * min(shape.members, kMostGroups) *
                          (problem.space_time->lags + 1));
}

void read_green_kubo(const Node& node, Problem& problem) {
    if (problem.temperature_drop() != 0) {
        node.fail(
            "it holds in equilibrium, and the baths differ; leave it out, since `averages` gives "
            "the conductivity between them");
    }
    if (problem.shape.inner_bonds() == 0) node.fail("no two sites move; give more bonds");
    problem.green_kubo = {read_sampling(node), static_cast<Index>(node["lags"].integer())};
    check_items(node, (problem.green_kubo->lags + 1.0) * problem.shape.members);
}

void read_members(const Node& node, Problem& problem) {
    problem.lists_members = node.is_list() || node.boolean();
    if (!node.is_list()) return;
    for (const Node& column : node.children()) {
        if (std::ranges::count(problem.member_columns, column.text()) == 0)
            problem.member_columns.push_back(column.text());
    }
    constexpr std::size_t kMostColumns = 20'000;
    if (problem.member_columns.size() * problem.shape.members > kMostColumns) {
        node.fail(
            fmt::format("the history would gain over {} columns; name fewer, or give true for "
                        "members.csv alone",
                        kMostColumns));
    }
}

}  // namespace

Key lyapunov_key() {
    return {"lyapunov", config::either({config::boolean(), integer().at_least(0).at_most(512)}),
            "false", "", "How many of the largest Lyapunov exponents to follow; true is one."};
}

Key averages_key() {
    return {"averages",
            object({start_key(),
                    {"every", integer().at_least(1), kOptional, "",
                     "The steps between samples; by default 20, or 1 for hard rods."}}),
            kOptional, "",
            "Averages over time of the temperature, pressure and heat flux, site by site."};
}

Key mode_averages_key() {
    return {
        "mode_averages",
        object({start_key(),
                every_key("1000"),
                {"equipartition", number().above(0).at_most(1), "0.5", "",
                 "`equipartition_time` is when the averages first fill this share of the modes."},
                {"stop", config::boolean().changeable(), "false", "",
                 "Whether the run ends once they have in every member."}}),
        kOptional, "", "Averages over time of the modes' energies."};
}

Key correlations_key() {
    return {
        "correlations",
        object({start_key(),
                every_key("1000"),
                {"lags", integer().at_least(0).at_most(1e4), "4", "",
                 "How many samples back they reach."},
                {"distance", integer().at_least(0).at_most(kMostItems).changeable(), kOptional, "",
                 "The farthest in correlations.csv; by default half the chain, up to 4096."}}),
        kOptional, "", "Correlations in space and time of stretch, momentum and energy."};
}

Key green_kubo_key() {
    return {
        "green_kubo",
        object({start_key(),
                every_key("10"),
                {"lags", integer().at_least(1).at_most(1e6), "200", "",
                 "How many samples back it reaches. The conductivity is the integral that far."}}),
        kOptional, "", "The autocorrelation of the heat current, and its integral."};
}

Key toda_integrals_key() {
    return {"toda_integrals", integer().at_least(kFirstTodaIntegral).at_most(kLastTodaIntegral),
            kOptional, "", "Toda's integrals join the history, from the third up to this."};
}

Key members_key() {
    return {"members", config::either({config::boolean(), config::list(config::text())}), kOptional,
            "",
            "True writes each member's last values and results in members.csv. A list of the "
            "history's columns also gives each member its own of those there."};
}

void read_measures(const Node& root, Problem& problem) {
    read_lyapunov(root["lyapunov"], problem);
    if (const Node averages = root["averages"]; averages.exists()) {
        averages["every"].defaults_to(problem.bond ? 20 : 1);
        problem.averaging = read_sampling(averages);
    }
    if (root["mode_averages"].exists()) read_mode_averages(root["mode_averages"], problem);
    if (root["correlations"].exists()) read_correlations(root["correlations"], problem);
    if (root["green_kubo"].exists()) read_green_kubo(root["green_kubo"], problem);
    const Node output = root["output"];
    if (const Node last = output["toda_integrals"]; last.exists()) {
        problem.toda_integrals = static_cast<Index>(last.integer());
        if (problem.toda_integrals == kFirstTodaIntegral && problem.shape.has_pinned_end())
            last.fail("with a pinned end there are only the even ones; give 4 or more");
    }
    if (output["members"].exists()) read_members(output["members"], problem);
}

}  // namespace ejecta::chain
