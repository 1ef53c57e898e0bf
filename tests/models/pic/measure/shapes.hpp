// Bodies at rest, in cells of one metre, whose measures are known.
#pragma once

#include <numbers>

#include "support.hpp"

namespace ejecta::test {

inline constexpr double kPi = std::numbers::pi;
inline constexpr double kMetalDensity = 2700;

inline Configuration shape_in(const char* grid, const std::string& where,
                              const Settings& settings = {}) {
    return with(
        parse(
            R"({"model": "pic", "materials": {"metal": "aluminium"}, "regions": [{"material": "metal"}],
                          "particles": {"per_cell": 4}, "time": {"max_steps": 1000}})",
            {{"grid", grid}, {"regions.0.where", where}}),
        settings);
}

inline double value_of(const Results& results, const char* name) {
    return results.values.get(name).value;
}

inline const std::vector<double>& listed(const Results& results, const char* listing,
                                         const char* name) {
    return results.listings.get(listing).columns.get(name);
}

}  // namespace ejecta::test
