#include <fmt/format.h>

#include "io/scratch_folder.hpp"
#include "verify/small_cases/pic.hpp"
#include "verify/tillotson_table.hpp"

namespace ejecta::small_cases {

NamedValues<Configuration> rock_cases() {
    static const io::ScratchFolder scratch(std::filesystem::temp_directory_path());
    static const std::string table = verify::tabulated_aluminium(scratch.path(), 12, 8);
    const Configuration base = parse(R"({
        "model": "pic", "time": {"max_steps": 14},
        "materials": {"sand": "sand", "rock": "granite", "charge": "tnt",
                      "flawed": {"like": "basalt", "strength": null, "spall_strength": 1e10,
                                 "damage": {"model": "weibull", "k": 4e35, "m": 9}}}})",
                                     {{"materials.metal", table}});
    const auto row = [&](const char* grid, int dimension, const std::string& x) {
        const auto vector = [&](const std::string& first, const char* rest) {
            std::vector<std::string> parts(dimension, rest);
            parts[0] = first;
            return fmt::format("[{}]", fmt::join(parts, ", "));
        };
        return with(
            base,
            {{"grid", grid},
             {"particles.per_cell", dimension == 3 ? "1" : "4"},
             {"detonations", fmt::format(R"([{{"at": {}}}])", vector("0.3", "1.1"))},
             {"regions",
              fmt::format(R"j([{{"material": "metal", "where": "{0} > 12.2", "velocity": {1}}},
                               {{"material": "flawed", "where": "8.1 < {0} < 12.2", "velocity": {2}}},
                               {{"material": "rock", "where": "5.9 < {0} < 8.1", "velocity": {3}}},
                               {{"material": "sand", "where": "2.3 < {0} < 5.9"}},
                               {{"material": "charge", "where": "{0} < 2.3"}}])j",
                          x, vector("90", "7"), vector(fmt::format("\"30*({} - 10)\"", x), "3"),
                          vector("-300", "40"))}});
    };
    return {
        {"1D shells, rock",
         row(R"({"geometry": "spherical", "cells": [15], "lower": [0], "upper": [15]})", 1, "r")},
        {"rings, rock",
         row(R"({"geometry": "axisymmetric", "cells": [15, 6], "lower": [0, 0], "upper": [15, 6]})",
             2, "r")},
        {"3D, rock",
         row(R"({"cells": [15, 3, 4], "lower": [0, 0, 0], "upper": [15, 3, 4]})", 3, "x")}};
}

}  // namespace ejecta::small_cases
