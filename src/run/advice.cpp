#include "run/advice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "config/document.hpp"
#include "modelling/schedule.hpp"
#include "modelling/support/formula.hpp"
#include "run/registry.hpp"

namespace ejecta::run {
namespace {

using config::Node;
using Names = std::vector<std::string>;

Names material_names(const Node& root) {
    Names names;
    if (const Node materials = root["materials"]; materials.exists() && materials.is_object()) {
        for (const Node& material : materials.children()) names.push_back(material.name());
    }
    return names;
}

Names materials_that_no_key_names(const Node& root) {
    Names names = material_names(root);
    if (names.empty()) return names;
    std::set<std::string> used;
    config::visit(root, configuration_type(), [&](const Node& node, const config::Type& type) {
        if (type.kind == config::Type::Kind::kText && node.name() == "material")
            used.insert(node.text());
    });
    std::erase_if(names, [&](const std::string& name) { return used.contains(name); });
    return names;
}

Names unused_materials(const Node& root, const Plan& plan) {
    Names names = materials_that_no_key_names(root);
    std::erase_if(names, [&](const std::string& name) { return plan.lists_material(name); });
    return names;
}

/// A step that the model chooses follows its drives, but a fixed one cannot.
void advise_on_drives(const Node& root, Names& warnings) {
    const Node time = root["time"];
    if (!time["step"].exists()) return;
    const double step = time["step"].number();
    const Schedule schedule = read_schedule(root);
    const double end = std::min(schedule.end_time, step * static_cast<double>(schedule.max_steps));
    config::visit(root, configuration_type(), [&](const Node& node, const config::Type& type) {
        if (!type.is_drive || !node.is_text()) return;
        const Formula formula(node, {"t"});
        if (const auto when = formula.as_drive().stepped_over(step, end)) {
            warnings.push_back(fmt::format(
                "{}comes and goes within one step near t = {:.6g}{}, and is stepped over; lower "
                "time.step",
                node.where(), *when, time_unit(root)));
        }
    });
}

}  // namespace

std::vector<std::string> advise_on(const Node& root, const Plan& plan) {
    Names warnings;
    for (const std::string& name : unused_materials(root, plan))
        warnings.push_back(root["materials"][name].where() + "is not used; use it, or remove it");
    advise_on_drives(root, warnings);
    return warnings;
}

void refuse_misspelt_material(const Configuration& original, std::size_t count,
                              const std::function<Configuration(std::size_t)>& changed) {
    const Names known = material_names(config::Document(original.json(), "").root());
    Names suspects;
    for (std::size_t n = 0; n < count; ++n) {
        const config::Document document(changed(n).json(), original.source());
        if (n == 0) suspects = material_names(document.root());
        std::erase_if(suspects, [&](const std::string& name) {
            return std::count(known.begin(), known.end(), name) > 0 ||
                   config::nearest(name, known) == nullptr;
        });
        if (suspects.empty()) return;
        Names unused;
        try {
            const std::unique_ptr<Plan> plan = read_model(document.root());
            unused = unused_materials(document.root(), *plan);
        } catch (const InputError& error) {
            // Setting one of its constants leaves it incomplete. Any other fault is told later.
            unused = materials_that_no_key_names(document.root());
            std::erase_if(unused, [&](const std::string& name) {
                return std::string(error.what()).find(fmt::format(": materials.{}.", name)) ==
                       std::string::npos;
            });
        }
        std::erase_if(suspects, [&](const std::string& name) {
            return std::count(unused.begin(), unused.end(), name) == 0;
        });
    }
    if (suspects.empty()) return;
    throw InputError(fmt::format("materials.{}: this adds a material that nothing uses; {}",
                                 suspects[0], config::suggest(suspects[0], known)));
}

}  // namespace ejecta::run
