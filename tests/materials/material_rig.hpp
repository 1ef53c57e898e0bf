#pragma once

#include <rapidcheck.h>

#include "config/document.hpp"
#include "materials/keys.hpp"
#include "support.hpp"

namespace ejecta::test {

inline NamedMaterial solid_of(const std::string& json) {
    const config::Document document(R"({"it": )" + json + "}", "");
    config::check(document.root()["it"], material_type());
    return read_material(document.root()["it"]);
}

inline double any_between(double low, double high) {
    return std::lerp(low, high, *rc::gen::inRange(0, 1000) / 1000.0);
}

}  // namespace ejecta::test
