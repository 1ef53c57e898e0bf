#include "verify/small_cases/pic.hpp"

#include <fmt/format.h>

#include <array>

namespace ejecta::small_cases {
namespace {

NamedValues<Configuration> for_each_scheme(const Configuration& base,
                                           const NamedValues<Settings>& variants) {
    NamedValues<Configuration> cases;
    for (const char* scheme : {"apic", "classic", "rm2628"}) {
        for (const auto& [name, settings] : variants) {
            cases.push_back(
                {fmt::format("{}, {}", name, scheme), with(base, settings).set("scheme", scheme)});
        }
    }
    return cases;
}

/// Gas in a box of square cells, of which a lopsided part is hot.
Configuration plain_box(const std::vector<int>& cells) {
    const auto on_each_axis = [&](auto value) {
        return fmt::format("[{}]", fmt::join(std::vector(cells.size(), value), ","));
    };
    const std::string sizes = fmt::format("[{}]", fmt::join(cells, ","));
    return parse(R"({
        "model": "pic", "particles": {"per_cell": 4}, "time": {"max_steps": 10},
        "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
        "regions": [{"material": "gas", "density": 1, "pressure": 1},
                    {"material": "gas", "density": 2, "energy": 40}],
        "output": {"particle_fields": ["peak_pressure"]}})",
                 {{"grid.cells", sizes},
                  {"grid.lower", on_each_axis(0)},
                  {"grid.upper", sizes},
                  {"regions.1.box.lower", on_each_axis(0.9)},
                  {"regions.1.box.upper", on_each_axis(2.2)},
                  {"probes.a.at", on_each_axis(2.4)},
                  {"probes.b.follow", on_each_axis(1.3)}});
}

/// Every kind of side, and each mixture of matter.
NamedValues<Configuration> features_in(const std::vector<int>& cells) {
    const Configuration box = plain_box(cells);
    const std::string along_x = cells.size() == 1   ? "[{}]"
                                : cells.size() == 2 ? "[{},0.1]"
                                                    : "[{},0.1,0]";
    const auto speed = [&](double value) { return fmt::format(fmt::runtime(along_x), value); };
    NamedValues<Configuration> cases;
    for (const std::string scheme : {"apic", "classic"}) {
        for (const auto& [name, settings] : NamedValues<Settings>{
                 {"inflow at a piston",
                  {{"boundaries.x", R"(["inflow", "piston"])"},
                   {"piston.speed", "0.2"},
                   {"regions.0.velocity", speed(3.1)}}},
                 {"wind", {{"boundaries.x", "outflow"}, {"regions.0.velocity", speed(0.93)}}},
                 {"growing grid",
                  {{"boundaries.x", "far"}, {"grid.max_changes", "1"}, {"time.max_steps", "5"}}}}) {
            cases.push_back(
                {fmt::format("{}, {}", name, scheme), with(box, settings).set("scheme", scheme)});
        }
    }
    for (const char* metal : {"aluminium", "al_6061_t6"}) {
        cases.push_back(
            {fmt::format("{} in air", metal),
             with(box, {{"materials", fmt::format(R"({{"gas": "air", "metal": "{}"}})", metal)},
                        {"regions.0", R"({"material": "gas"})"},
                        {"regions.1", R"j({"material": "metal", "where": "abs(x - 1.9) < 1.2"})j"},
                        {"regions.1.velocity", speed(2100)},
                        {"time.max_steps", "6"}})});
    }
    return cases;
}

}  // namespace

NamedValues<Configuration> gas_cases() {
    const Configuration base = parse(R"({
        "model": "pic",
        "materials": {"air": {"eos": "ideal_gas", "gamma": 1.4}, "hot": {"eos": "ideal_gas", "gamma": 2}},
        "regions": [{"material": "air", "density": 1, "pressure": 1},
                    {"material": "hot", "density": 2, "pressure": 9}],
        "time": {"max_steps": 14}})");
    return for_each_scheme(
        base,
        {{"1D",
          {{"grid", R"({"cells": [23], "lower": [-1], "upper": [1]})"},
           {"boundaries.x", R"(["wall", "open"])"},
           {"particles.per_cell", "5"},
           {"gravity", "[-0.7]"},
           {"regions.0.where", "abs(x + 0.5) > 0.2"},
           {"regions.0.velocity", R"j(["1.1*x + 0.3"])j"},
           {"regions.1.where", "abs(x - 0.4) < 0.2"}}},
         {"2D",
          {{"grid", R"({"cells": [9, 6], "lower": [0, 0], "upper": [1, 0.9]})"},
           {"boundaries", R"({"x": "periodic", "y": ["wall", "open"]})"},
           {"particles.per_cell", "5"},
           {"gravity", "[0, -0.7]"},
           {"regions.0.where", "y > 0.4 || x < 0.6"},
           {"regions.0.velocity", R"j(["1.3 + y", "y*cos(2*pi*x) + 0.1"])j"},
           {"regions.1.sphere", R"({"center": [0.23, 0.31], "radius": 0.2})"}}},
         {"axisymmetric",
          {{"grid",
            R"({"geometry": "axisymmetric", "cells": [6, 8], "lower": [0, 0], "upper": [0.9, 1]})"},
           {"boundaries", R"({"r": ["axis", "open"]})"},
           {"particles.per_cell", "4"},
           {"gravity", "[0, -0.7]"},
           {"regions.0.velocity", R"j(["r*(z + 0.2)", "0.3 - r*z"])j"},
           {"regions.1.sphere", R"({"center": [0, 0.37], "radius": 0.3})"}}},
         {"3D",
          {{"grid", R"({"cells": [5, 3, 4], "lower": [0, 0, 0], "upper": [1, 0.7, 0.9]})"},
           {"boundaries", R"({"y": "periodic", "z": ["open", "wall"]})"},
           {"particles.per_cell", "3"},
           {"gravity", "[0.2, 0, -0.7]"},
           {"regions.0.velocity", R"j(["0.4*z - 0.1", "x - 1.3", "x*z - 0.9"])j"},
           {"regions.1.box", R"({"lower": [0, 0, 0.4], "upper": [0.4, 0.4, 1]})"}}}});
}

NamedValues<Configuration> metal_cases() {
    const Configuration base =
        built_in("impact", {{"time", R"({"max_steps": 16})"}, {"particles.per_cell", "4"}});
    return for_each_scheme(
        base, {{"impact",
                {{"grid.cells", "[7, 12]"},
                 {"regions.1.sphere", R"({"center": [0, 0.149], "radius": 0.031})"},
                 {"regions.1.specific_internal_energy", "9e6"}}},
               {"3D impact",
                {{"grid", R"({"cells": [4, 3, 6], "lower": [0, 0, 0], "upper": [4, 3, 6]})"},
                 {"boundaries", R"({"z": ["wall", "open"]})"},
                 {"regions.0.box", R"({"lower": [0, 0, 0], "upper": [4, 3, 3]})"},
                 {"regions.1.sphere", R"({"center": [1.7, 0, 4.3], "radius": 1.5})"},
                 {"regions.1.velocity", "[9000, 0, -20000]"}}}});
}

NamedValues<Configuration> driven_cases() {
    const Configuration plane = with(gas_cases().get("2D, apic"), {{"regions.0.where", "null"}});
    return for_each_scheme(
        plane,
        {{"inflow",
          {{"boundaries.x", R"(["inflow", "open"])"},
           {"probes", R"({"a": {"at": [0.5, 0.4]}, "b": {"follow": [0.3, 0.3]}})"}}},
         {"piston", {{"boundaries.y", R"(["wall", "piston"])"}, {"piston.speed", "0.5 + t"}}},
         {"piston across inflow",
          {{"boundaries", R"({"x": ["inflow", "open"], "y": ["wall", "piston"]})"},
           {"piston.speed", "0.5 + t"}}},
         {"grid change",
          {{"grid", R"({"cells": [16, 16], "lower": [0, 0], "upper": [1, 0.9], "max_changes": 2})"},
           {"boundaries", R"({"x": "far", "y": ["far", "open"]})"},
           {"particles.per_cell", "4"},
           {"regions.0.velocity", "[0.1, 0]"},
           {"time.max_steps", "5"}}}});
}

NamedValues<Configuration> graded_cases() {
    const NamedValues<Configuration> gases = gas_cases();
    const NamedValues<Settings> gradings{
        {"1D",
         {{"grid", R"({"geometry": "spherical", "cells": [12], "lower": [0.3], "upper": [0.8],
                             "extend": {"lower": [0], "upper": [1.2], "ratio": 1.2}})"},
          {"boundaries", R"({"r": ["axis", "open"]})"},
          {"regions.0.where", "r > 0.1"},
          {"regions.0.velocity", R"j(["1.6*r - 0.5"])j"},
          {"regions.1.where", "abs(r - 0.5) < 0.15"}}},
        {"axisymmetric",
         {{"grid.cells", "[3, 4]"},
          {"grid.upper", "[0.3, 0.4]"},
          {"grid.extend", R"({"lower": [0, -0.2], "upper": [0.7, 0.6], "ratio": 1.45})"}}},
        {"3D",
         {{"grid.cells", "[3, 3, 3]"},
          {"grid.upper", "[0.5, 0.7, 0.5]"},
          {"grid.extend", R"({"lower": [0, 0, -0.2], "upper": [0.9, 0.7, 0.6], "ratio": 1.3})"}}}};
    NamedValues<Configuration> cases;
    for (const std::string scheme : {"apic", "classic", "rm2628"}) {
        for (const auto& [name, settings] : gradings) {
            if (name == "3D" && scheme == "rm2628") continue;
            const std::string base = fmt::format("{}, {}", name, scheme);
            cases.push_back({base + ", graded", with(gases.get(base), settings)});
        }
    }
    return cases;
}

NamedValues<Configuration> non_reflecting_cases() {
    const NamedValues<Configuration> gases = gas_cases();
    NamedValues<Configuration> cases;
    for (const std::string scheme : {"apic", "classic"}) {
        cases.push_back({"outflow, " + scheme,
                         with(gases.get("2D, " + scheme),
                              {{"boundaries", R"({"x": "outflow", "y": ["absorbing", "outflow"]})"},
                               {"regions.0.velocity.1", "y*cos(2*pi*x) - 0.3"}})});
    }
    cases.push_back(
        {"rings, outflow",
         with(graded_cases().get("axisymmetric, apic, graded"),
              {{"boundaries", R"({"r": ["axis", "outflow"], "z": ["outflow", "open"]})"},
               {"regions.0.velocity", R"j(["-r", "0.9"])j"}})});
    cases.push_back(
        {"3D, outflow",
         with(gases.get("3D, apic"),
              {{"boundaries", R"({"x": "absorbing", "y": "periodic", "z": "outflow"})"}})});
    return cases;
}

NamedValues<Configuration> solid_cases() {
    const Configuration base = parse(R"({
        "model": "pic", "particles": {"per_cell": 4},
        "materials": {"target": {"like": "al_6061_t6", "spall_strength": 3e8}, "bullet": "tantalum"},
        "regions": [{"material": "target"}, {"material": "bullet"}],
        "time": {"max_steps": 16}})");
    const auto line = [](const char* geometry) {
        return Settings{
            {"grid", R"({"cells": [23], "lower": [0], "upper": [1]})"},
            {"grid.geometry", geometry},
            {"regions.0.where", "abs(r - 0.3) < 0.31"},
            {"regions.1",
             R"({"material": "bullet", "where": "abs(r - 0.7) < 0.1", "velocity": [-900]})"}};
    };
    const NamedValues<Settings> variants{
        {"1D cylinder", line("cylindrical")},
        {"1D sphere", line("spherical")},
        {"2D",
         {{"grid", R"({"cells": [9, 8], "lower": [0, 0], "upper": [1, 0.9]})"},
          {"boundaries", R"({"x": "periodic", "y": ["wall", "open"]})"},
          {"gravity", "[0, -1e5]"},
          {"materials.air", "air"},
          {"materials.water", R"({"like": "water", "spall_strength": 2e7})"},
          {"regions", R"j([{"material": "air"},
              {"material": "target", "where": "y < 0.43", "velocity": ["300 + 900*y", "200*sin(2*pi*x)"]},
              {"material": "water", "box": {"lower": [0.6, 0.43], "upper": [0.9, 0.6]}, "velocity": [0, 300]},
              {"material": "bullet", "sphere": {"center": [0.23, 0.6], "radius": 0.2}, "velocity": [500, -1500]}])j"}}},
        {"rings",
         {{"grid",
           R"({"geometry": "axisymmetric", "cells": [5, 7], "lower": [0, 0], "upper": [0.5, 0.7],
                       "extend": {"lower": [0, -0.3], "upper": [0.9, 0.7], "ratio": 1.3}})"},
          {"boundaries", R"({"r": ["axis", "absorbing"], "z": ["absorbing", "open"]})"},
          {"particles.max_growth", "1.02"},
          {"time.max_steps", "30"},
          {"regions.0.where", "z < 0.31"},
          {"regions.1.sphere", R"({"center": [0, 0.44], "radius": 0.17})"},
          {"regions.1.velocity", "[0, -7000]"}}},
        {"3D",
         {{"grid", R"({"cells": [5, 3, 4], "lower": [0, 0, 0], "upper": [1, 0.7, 0.9]})"},
          {"boundaries",
           R"({"x": ["wall", "outflow"], "y": "periodic", "z": ["absorbing", "open"]})"},
          {"particles.per_cell", "3"},
          {"regions.0.where", "z < 0.56"},
          {"regions.0.velocity", R"j(["400*z - 100", "900*x", "300*x*z"])j"},
          {"regions.1.box", R"({"lower": [0, 0, 0.5], "upper": [0.4, 0.4, 0.8]})"},
          {"regions.1.velocity", "[300, 200, -1200]"}}}};
    NamedValues<Configuration> cases;
    for (const auto& [name, settings] : variants)
        cases.push_back({name + ", solid", with(base, settings)});
    return cases;
}

Configuration stretching_case() {
    return with(gas_cases().get("2D, apic"),
                {{"regions.1.pressure", "300"},
                 {"particles", R"({"per_cell": 4, "max_growth": 1.05})"},
                 {"boundaries.y", "wall"},
                 {"time.max_steps", "60"}});
}

Configuration two_phase_case() {
    return with(metal_cases().get("impact, apic"),
                {{"materials.air", R"({"eos": "ideal_gas", "gamma": 1.4})"},
                 {"regions.2", R"({"material": "air", "density": 1.2, "pressure": 1e5,
                                   "where": "z > 0.12 && r^2 + (z - 0.149)^2 > 0.031^2"})"}});
}

NamedValues<Configuration> rare_kernel_cases() {
    // Aslant, so that no part of their load is mere round-off.
    constexpr std::array<const char*, 3> kRamps{"x > 29.6", "x + y/3 > 29.6",
                                                "x + y/3 + z/4 > 29.6"};
    NamedValues<Configuration> cases;
    for (const std::vector<int>& cells : {std::vector{16}, {16, 4}, {16, 3, 3}}) {
        for (const auto& [name, configuration] : features_in(cells))
            cases.push_back({fmt::format("{}D box, {}", cells.size(), name), configuration});
        std::vector<int> longer = cells;
        longer[0] *= 2;
        cases.push_back(
            {fmt::format("{}D box, asleep beside an obstacle", cells.size()),
             with(plain_box(longer), {{"particles", R"({"per_cell": 8, "sleep_threshold": 0.01})"},
                                      {"regions.2.obstacle", "ramp"},
                                      {"regions.2.where", kRamps[cells.size() - 1]},
                                      {"time.max_steps", "4"}})});
    }
    cases.push_back(
        {"3D box, waking", with(plain_box({3, 3, 24}),
                                {{"particles", R"({"per_cell": 8, "sleep_threshold": 0.01})"}})});
    cases.push_back({"2D box, outgrowing its tiles",
                     with(plain_box({24, 100}), {{"particles.per_cell", "2"},
                                                 {"probes", "{}"},
                                                 {"regions.0.where", "x > 9 && x < 11"},
                                                 {"regions.0.velocity", "[41, 0.3]"},
                                                 {"time.max_steps", "16"}})});
    cases.push_back({"1D box, periodic", with(plain_box({16}), {{"boundaries.x", "periodic"}})});
    // Enough for the general sort to take several passes.
    cases.push_back(
        {"1D box, many particles",
         with(features_in({1400}).get("growing grid, classic"), {{"time.max_steps", "3"}})});
    return cases;
}

NamedValues<Configuration> measured_cases() {
    const Configuration rings = parse(R"({
        "model": "pic", "particles": {"per_cell": 4, "max_growth": 1.2},
        "grid": {"geometry": "axisymmetric", "cells": [9, 12], "lower": [0, -0.8], "upper": [0.9, 0.4],
                 "extend": {"upper": [1.3, 0.4], "ratio": 1.3}},
        "boundaries": {"r": ["axis", "open"], "z": "open"},
        "materials": {"target": "al_6061_t6", "bullet": "iron"},
        "regions": [{"material": "target", "where": "z < 0 && z > -0.63 && r^2 + z^2 > 0.27^2"},
                    {"material": "bullet", "sphere": {"center": [0, -0.11], "radius": 0.13}, "velocity": [0, -11000]},
                    {"material": "target", "where": "z > 0.13 && abs(r - 0.5) < 0.12", "velocity": [900, 7000]}],
        "probes": {"a": {"at": [0.13, -0.4]}, "b": {"follow": [0.35, -0.2]}},
        "measure": {"crater": {"point": [0, 0], "normal": [0, 1]}, "hole": {"point": [0, 0], "normal": [0, 1]},
                    "ejecta": {"point": [0, 0], "normal": [0, 1], "height": 0.19}, "fragments": true,
                    "shock": {"pressures": [1e9, 3e10]}, "materials": true},
        "time": {"max_steps": 24}})");
    const Configuration plane =
        with(rings, {{"scheme", "classic"},
                     {"materials.target", "aluminium"},
                     {"grid", R"({"cells": [11, 12], "lower": [0, -0.8], "upper": [1.1, 0.4]})"},
                     {"boundaries", R"({"y": "open"})"},
                     {"regions.0.where", "y < 0 && y > -0.63 && x^2 + y^2 > 0.27^2"},
                     {"regions.2.where", "y > 0.13 && abs(x - 0.5) < 0.12"}});
    Configuration box = with(
        rings,
        {{"grid", R"({"cells": [6, 5, 9], "lower": [0, 0, -0.6], "upper": [0.6, 0.5, 0.3]})"},
         {"boundaries", R"({"x": ["wall", "open"], "z": "open"})"},
         {"particles.per_cell", "3"},
         {"regions.0.where", "z < 0 && z > -0.47 && x^2 + y^2 + z^2 > 0.23^2"},
         {"regions.1.sphere.center", "[0, 0, -0.13]"},
         {"regions.1.velocity", "[1000, 0, -11000]"},
         {"regions.2",
          R"({"material": "target", "where": "z > 0.1 && x > 0.4", "velocity": [900, 0, 9000]})"},
         {"probes", R"({"a": {"at": [0.1, 0.1, -0.3]}, "b": {"follow": [0.15, 0.1, -0.23]}})"},
         {"time.max_steps", "8"}});
    for (const std::string key : {"measure.crater", "measure.hole", "measure.ejecta"})
        box.set(key + ".point", "[0, 0, 0]").set(key + ".normal", "[0, 0, 1]");
    return {{"rings, measured", rings}, {"2D, classic, measured", plane}, {"3D, measured", box}};
}

NamedValues<Configuration> all_cases() {
    NamedValues<Configuration> cases = gas_cases();
    for (const auto& metal : metal_cases()) cases.push_back(metal);
    for (const auto& driven : driven_cases()) cases.push_back(driven);
    for (const auto& graded : graded_cases()) cases.push_back(graded);
    for (const auto& sides : non_reflecting_cases()) cases.push_back(sides);
    for (const auto& solid : solid_cases()) cases.push_back(solid);
    for (const auto& contact : contact_cases()) cases.push_back(contact);
    for (const auto& rock : rock_cases()) cases.push_back(rock);
    cases.push_back({"stretching", stretching_case()});
    cases.push_back({"metal in air", two_phase_case()});
    return cases;
}

}  // namespace ejecta::small_cases
