#include "models/pic/input/detonations.hpp"

#include <fmt/core.h>

#include "models/pic/input/read_problem.hpp"
#include "models/pic/input/start_survey.hpp"

namespace ejecta::pic {
namespace {

/// When the first front has passed over all of the box.
double time_to_burn(const Problem& problem, const Box& box, double speed) {
    double side = 0;
    for (const GridAxis& axis : problem.axes) side = std::max(side, axis.greatest_side());
    double first = std::numeric_limits<double>::infinity();
    for (const Detonation& own : problem.detonations) {
        Point farthest{};
        for (int a = 0; a < problem.dimension() && !own.is_everywhere; ++a)
            farthest[a] = std::max(box[a].high - own.place[a], own.place[a] - box[a].low);
        first = std::min(first, own.time + (norm(farthest) + kBurningCells * side) / speed);
    }
    return first;
}

double end_of_burning(const Problem& problem) {
    double end = 0;
    const auto cover = [&](const NamedMaterial& material, const Shape& shape) {
        if (!is_explosive(material)) return;
        if (const std::optional<Box> box = box_round(problem, shape))
            end = std::max(end, time_to_burn(problem, *box, material.explosive.detonation_speed));
    };
    for (const Region& region : problem.regions) {
        if (!region.is_obstacle()) cover(problem.materials[region.material], region.shape);
    }
    if (problem.listed.count > 0 || problem.is_supplied) {
        for (const NamedMaterial& material : problem.materials) cover(material, {});
    }
    return end;
}

}  // namespace

config::Key detonations_key() {
    using namespace config;
    const Type one = object({{"at", list(number()).at_least(1).at_most(3), kOptional, "m",
                              "Where a front begins. Without it, all burns at once."},
                             {"time", number().at_least(0), "0", "s", "When."}});
    return {"detonations", list(one).at_most(1e3), kOptional, "",
            "They set off every material of the `eos` jwl. Only apic has them."};
}

void read_detonations(const config::Node& list, Problem& problem) {
    const bool has_explosive = any_material(problem.materials, is_explosive);
    if (!list.exists()) {
        if (has_explosive)
            problem.warnings.push_back(
                list.where() +
                "is missing, so no explosive will burn; give a point, or [] if that is meant");
        return;
    }
    for (const config::Node& node : list.children()) {
        if (problem.scheme != Scheme::kApic)
            list.fail(R"(only the scheme "apic" has them; use that)");
        if (!has_explosive) list.fail(R"(no material is an explosive; add one, such as "tnt")");
        const bool has_place = node["at"].exists();
        problem.detonations.push_back(
            {has_place ? read_point(node["at"], problem.dimension()) : Point{},
             node["time"].number(), !has_place});
    }
    if (!problem.detonations.empty()) problem.end_of_burning = end_of_burning(problem);
}

}  // namespace ejecta::pic
