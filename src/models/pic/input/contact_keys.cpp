#include "models/pic/input/contact_keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "materials/keys.hpp"

namespace ejecta::pic {
namespace {

using config::Node;

int condensed_material(const Node& name, const Problem& problem) {
    const int material = material_number(name, problem.materials);
    if (problem.materials[material].eos.solid_volume() == 0)
        name.fail(
            fmt::format("{} is a gas, which presses on every body and is none itself; name "
                        "a condensed material",
                        name.quoted()));
    return material;
}

ContactRule read_rule(const Node& node, const Problem& problem) {
    const Node between = node["between"];
    const bool is_bonded = node["bonded"].exists() && node["bonded"].boolean();
    if (is_bonded == node["friction"].exists())
        node.fail(R"(give either "friction" or "bonded": true)");
    const ContactRule rule{condensed_material(between[0], problem),
                           condensed_material(between[1], problem), is_bonded,
                           is_bonded ? 0 : node["friction"].number()};
    if (rule.one == rule.other)
        between.fail(
            "a material is one body, which cannot slide on itself; give the other body "
            "a name of its own in materials");
    return rule;
}

/// Bonds make several materials one body, and two bodies can have just one friction.
void refuse_contradictions(const Node& list, const Problem& problem) {
    const std::vector<ContactRule>& rules = problem.contacts.rules;
    const std::vector<int> group = bonded_groups(problem.contacts, problem.materials.size());
    const auto bodies = [&](const ContactRule& rule) {
        return std::minmax({group[rule.one], group[rule.other]});
    };
    for (std::size_t n = 0; n < rules.size(); ++n) {
        if (rules[n].is_bonded) continue;
        if (group[rules[n].one] == group[rules[n].other])
            list[n].fail(
                "these two are bonded into one body, so they cannot slide; remove this, or a bond");
        for (std::size_t earlier = 0; earlier < n; ++earlier) {
            if (bodies(rules[earlier]) == bodies(rules[n]) &&
                rules[earlier].friction != rules[n].friction)
                list[n]["friction"].fail(
                    fmt::format("{} gives the same two bodies {}; make them agree",
                                list[earlier].path(), rules[earlier].friction));
        }
    }
}

}  // namespace

config::Key contacts_key() {
    const config::Type rule =
        config::object({{"between", config::list(config::text()).at_least(2).at_most(2),
                         config::kRequired, "", "Two names from `materials`."},
                        {"friction", config::number().at_least(0), config::kOptional, "",
                         "They slide by Coulomb's law, with this coefficient."},
                        {"bonded", config::boolean(), config::kOptional, "",
                         "Or they are one body, as layers are."}});
    return {"contacts",
            config::either({config::choice({"shared"}), config::list(rule).at_most(1e5)}),
            "[]",
            "",
            "Each condensed material is a body. Two that are not listed touch when they meet, do "
            "not slip while they press, and can part. With `shared`, and in the classic schemes, "
            "all matter has one velocity.",
            R"("shared")"};
}

void read_contacts(const Node& node, Problem& problem) {
    if (node.is_text()) return;
    if (problem.scheme != Scheme::kApic) {
        if (node.children().empty()) return;
        node.fail(
            R"(in this scheme all matter has one velocity; use the scheme "apic", or remove the key)");
    }
    problem.contacts.is_shared = false;
    for (const Node& rule : node.children())
        problem.contacts.rules.push_back(read_rule(rule, problem));
    refuse_contradictions(node, problem);
}

}  // namespace ejecta::pic
