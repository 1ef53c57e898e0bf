// A checked PIC configuration as plain data, in SI units. nvcc sees this, and no JSON.
#pragma once

#include <string>
#include <vector>

#include "eos/material.hpp"
#include "pic/lattice.hpp"
#include "pic/region.hpp"

namespace ejecta::pic {

enum class Scheme { kApic, kClassic };

struct GridAxis {
    std::string name;
    Index cells = 1;
    double lower = 0;
    double upper = 1;
    Vec<Side, 2> sides{};

    [[nodiscard]] double spacing() const { return (upper - lower) / cells; }
};

struct Problem {
    Scheme scheme = Scheme::kApic;
    bool mixed_precision = false;
    bool axisymmetric = false;
    std::vector<GridAxis> axes;
    Point gravity{};

    std::vector<std::string> material_names;
    std::vector<eos::Material<double>> materials;
    std::vector<Region> regions;
    std::vector<expression::Instruction> code;

    double courant = 0;
    double fixed_step = 0;  ///< zero if there is none
    double linear_viscosity = 0;
    double quadratic_viscosity = 0;

    /// What the solver computes in. They are powers of two, so converting loses nothing.
    eos::Units units;

    [[nodiscard]] int dimension() const { return static_cast<int>(axes.size()); }
    [[nodiscard]] double least_spacing() const;
    /// The solver's unit of mass: over the full circle if axisymmetric, and per unit length or area
    /// of the axes that a Cartesian grid lacks.
    [[nodiscard]] double mass_unit() const;
};

/// Units in which the problem's sizes, speeds and densities are not far from one.
[[nodiscard]] eos::Units natural_units(const Problem& problem);

}  // namespace ejecta::pic
