#include "verify/small_cases/pic.hpp"

namespace ejecta::small_cases {
namespace {

/// A sheet between two bodies, so that three meet at some centres.
NamedValues<Configuration> body_cases() {
    const Configuration base = parse(R"({
        "model": "pic", "particles": {"per_cell": 4}, "time": {"max_steps": 14},
        "materials": {"ground": "al_6061_t6", "sheet": "water", "block": "copper_ofhc", "air": "air"},
        "contacts": [{"between": ["ground", "block"], "friction": 0.2}, {"between": ["sheet", "block"], "friction": 0}]})");
    return {
        {"1D, three bodies",
         with(base, {{"grid", R"({"cells": [17], "lower": [0], "upper": [17]})"},
                     {"boundaries.x", R"(["rigid", "wall"])"},
                     {"regions", R"j([{"material": "air"},
                         {"material": "ground", "where": "abs(x - 3.2) < 3.1", "velocity": [-400]},
                         {"material": "sheet", "where": "abs(x - 7.1) < 0.7", "velocity": [-700]},
                         {"material": "block", "where": "x > 7.9", "velocity": [-1100]}])j"}})},
        {"2D, three bodies",
         with(base,
              {{"grid", R"({"cells": [10, 11], "lower": [0, 0], "upper": [10, 11]})"},
               {"boundaries",
                R"({"x": [{"kind": "rigid", "friction": 0.3}, "absorbing"], "y": "periodic"})"},
               {"gravity", "[-1e4, 0]"},
               {"regions", R"j([{"material": "air"},
                         {"material": "ground", "where": "x > 0.3*sin(y)^2 && x < 3.3", "velocity": [-300, 200]},
                         {"material": "sheet", "where": "abs(x - 3.8) < 0.5 && y > 5.2", "velocity": [-500, 0]},
                         {"material": "block", "sphere": {"center": [6.1, 9.6], "radius": 2.7}, "velocity": [-900, -600]},
                         {"material": "sheet", "where": "x > 8.4", "velocity": [0, 100]}])j"}})},
        {"rings, two bodies",
         with(base,
              {{"grid",
                R"({"geometry": "axisymmetric", "cells": [5, 9], "lower": [0, 0], "upper": [5, 9],
                                  "extend": {"upper": [8, 9], "ratio": 1.3}})"},
               {"boundaries",
                R"({"r": ["axis", "rigid"], "z": [{"kind": "rigid", "friction": 0.1}, "open"]})"},
               {"materials.air", "null"},
               {"regions",
                R"j([{"material": "ground", "where": "z < 2.6", "velocity": ["40*r", "300*cos(r)"]},
                         {"material": "block", "sphere": {"center": [0, 4.7], "radius": 2.6}, "velocity": [0, -1500]}])j"}})},
        {"3D, two bodies",
         with(
             base,
             {{"grid", R"({"cells": [4, 3, 7], "lower": [0, 0, 0], "upper": [4, 3, 7]})"},
              {"boundaries",
               R"({"x": "periodic", "y": ["rigid", "open"], "z": ["rigid", "open"]})"},
              {"particles.per_cell", "3"},
              {"time.max_steps", "8"},
              {"materials.air", "null"},
              {"regions",
               R"j([{"material": "ground", "where": "z < 2.3", "velocity": [100, "90*(x - 2)", -200]},
                         {"material": "block", "box": {"lower": [0.4, 0, 2.3], "upper": [3.1, 2.2, 4.9]}, "velocity": [700, 100, -900]}])j"}})}};
}

NamedValues<Configuration> obstacle_cases() {
    const Configuration base = parse(R"({
        "model": "pic", "particles": {"per_cell": 4}, "time": {"max_steps": 14},
        "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}}})");
    const Configuration metal =
        with(base, {{"materials", R"({"air": "air", "metal": "al_6061_t6", "water": "water"})"}});
    return {
        {"1D, obstacle and pulsing inflow",
         with(base,
              {{"grid", R"({"geometry": "spherical", "cells": [14], "lower": [3], "upper": [17]})"},
               {"boundaries.r",
                R"j([{"kind": "inflow", "material": "gas", "density": "1 + t/9", "pressure": 1,
                                            "velocity": ["1.3 + sin(t)"]}, "wall"])j"},
               {"regions", R"([{"material": "gas", "density": 1, "pressure": 1, "velocity": [1.1]},
                                     {"obstacle": "shell", "where": "r > 12.3"}])"}})},
        {"2D, obstacles and a side in stretches",
         with(
             base,
             {{"grid", R"({"cells": [12, 11], "lower": [0, 0], "upper": [12, 11]})"},
              {"boundaries",
               R"j({"x": [["wall", {"kind": "inflow", "where": "abs(y - 4.4) < 2", "material": "gas",
                                                        "density": "1 + y/9", "pressure": 1, "velocity": ["1.7 + t/9", 0.2]},
                                                {"kind": "open", "where": "y > 9"}], "outflow"],
                                         "y": [["outflow", {"kind": "wall", "where": "x > 3"}], "wall"]})j"},
              {"gravity", "[0, -0.03]"},
              {"regions",
               R"j([{"material": "gas", "density": 1, "pressure": 1, "velocity": [0.9, -0.4]},
                                     {"obstacle": "ball", "sphere": {"center": [5.3, 6.1], "radius": 1.9}},
                                     {"obstacle": "ramp", "where": "y < 0.6*(x - 7.7)"}])j"}})},
        {"2D, bodies on an obstacle",
         with(metal, {{"grid", R"({"cells": [9, 10], "lower": [0, 0], "upper": [9, 10]})"},
                      {"boundaries.y", "periodic"},
                      {"regions", R"j([{"material": "air"},
                          {"material": "metal", "where": "x < 5.6 && y > 3.3", "velocity": ["20*y - 700", "400 + 30*x"]},
                          {"material": "water", "where": "x < 4.7 && y < 3.3", "velocity": ["-200 - 9*x", "100 + 20*y"]},
                          {"obstacle": "ground", "where": "x < 2.2 + 0.7*sin(0.2*pi*y)", "friction": 0.3}])j"}})},
        {"3D, obstacle",
         with(base,
              {{"grid", R"({"cells": [5, 4, 6], "lower": [0, 0, 0], "upper": [5, 4, 6]})"},
               {"boundaries", R"({"y": "periodic", "z": "outflow"})"},
               {"particles.per_cell", "3"},
               {"time.max_steps", "8"},
               {"regions",
                R"([{"material": "gas", "density": 1, "pressure": 1, "velocity": [-0.3, 0.5, 1.4]},
                                     {"obstacle": "bump", "sphere": {"center": [0.2, 3.4, 3.1], "radius": 1.8}}])"}})}};
}

}  // namespace

NamedValues<Configuration> contact_cases() {
    NamedValues<Configuration> cases = body_cases();
    for (const auto& obstacle : obstacle_cases()) cases.push_back(obstacle);
    return cases;
}

}  // namespace ejecta::small_cases
