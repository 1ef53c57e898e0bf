#include <limits>

#include "modelling/model.hpp"

namespace ejecta {

Conservation Conservation::to_round_off(const config::Node& root) {
    if (root["precision"].exists() && root["precision"].text() == "mixed")
        return {1e-3, 0.5, "Single precision is probably too coarse here; use precision double"};
    return {1e-6, 0.5,
            "It should be near round-off, so the energies probably span too many powers of ten; "
            "check them"};
}

Conservation Conservation::none() {
    constexpr double kAny = std::numeric_limits<double>::infinity();
    return {kAny, kAny};
}

}  // namespace ejecta
