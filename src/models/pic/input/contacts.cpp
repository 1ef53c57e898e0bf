#include "models/pic/input/contacts.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "models/pic/input/problem.hpp"

namespace ejecta::pic {
namespace {

/// A program's particles are not known again after a restart, so any material may be among them.
bool has_particles(const Problem& problem, int material) {
    const std::vector<bool>& listed = problem.listed.has_material;
    const auto is_of_it = [&](const Region& region) {
        return !region.is_obstacle() && region.material == material;
    };
    for (const GridAxis& axis : problem.axes) {
        for (const std::vector<SidePart>& side : axis.parts) {
            if (std::ranges::any_of(side, [&](const SidePart& part) {
                    return part.state && is_of_it(*part.state);
                }))
                return true;
        }
    }
    return problem.is_supplied || (material < std::ssize(listed) && listed[material]) ||
           std::ranges::any_of(problem.regions, is_of_it);
}

}  // namespace

std::vector<int> bonded_groups(const Contacts& contacts, std::size_t materials) {
    std::vector<int> group(materials);
    std::iota(group.begin(), group.end(), 0);
    for (const ContactRule& rule : contacts.rules) {
        if (!rule.is_bonded) continue;
        const int lower = std::min(group[rule.one], group[rule.other]);
        const int higher = std::max(group[rule.one], group[rule.other]);
        std::ranges::replace(group, higher, lower);
    }
    return group;
}

Bodies::Bodies(const Problem& problem) {
    if (problem.contacts.is_shared) return;
    const std::vector<int> group = bonded_groups(problem.contacts, problem.materials.size());
    std::vector<int> body_of_group(group.size(), -1);
    for (int n = 0; n < std::ssize(group); ++n) {
        const auto& law = problem.materials[n].eos;
        if (law.solid_volume() == 0 || !has_particles(problem, n)) continue;
        const double own =
            law.at(law.solid_volume(), 0.0).sound_speed_squared / problem.units.energy();
        int& body = body_of_group[group[n]];
        if (body < 0) {
            body = count++;
            sound_squared.push_back(own);
        }
        sound_squared[body] = std::min(sound_squared[body], own);
    }
    for (const int own : group)
        of_material.push_back(
            static_cast<std::uint8_t>(body_of_group[own] < 0 ? count : body_of_group[own]));
    friction.assign(std::size_t{1} * count * count, std::numeric_limits<double>::infinity());
    for (const ContactRule& rule : problem.contacts.rules) {
        const int one = of_material[rule.one];
        const int other = of_material[rule.other];
        if (rule.is_bonded || one == count || other == count) continue;
        friction[one * count + other] = friction[other * count + one] = rule.friction;
    }
}

}  // namespace ejecta::pic
