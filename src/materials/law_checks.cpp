#include "materials/law_checks.hpp"

#include <fmt/core.h>

namespace ejecta {

void warn(const config::Node& node, const std::string& complaint, NamedMaterial& material) {
    material.warnings.push_back(node.where() + complaint);
}

void require(const config::Node& law, const char* key, const char* what) {
    if (const config::Node needed = law.parent()[key]; !needed.exists())
        needed.fail(fmt::format("is missing, and `{}` needs it; give {}", law.name(), what));
}

}  // namespace ejecta
