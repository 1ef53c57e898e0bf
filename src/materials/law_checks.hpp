// What the readers of a solid's laws share.
#pragma once

#include "materials/law_keys.hpp"

namespace ejecta {

void warn(const config::Node& node, const std::string& complaint, NamedMaterial& material);
/// `law` needs a key of the material that holds it.
void require(const config::Node& law, const char* key, const char* what);
inline void require_solid(const config::Node& law) { require(law, "shear_modulus", "it in Pa"); }

}  // namespace ejecta
