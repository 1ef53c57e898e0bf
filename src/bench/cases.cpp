#include "bench/cases.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ejecta::bench {
namespace {

long whole_cells(double count) { return std::max(std::lround(count), 2L); }

/// configs/vortices.json, in two or three dimensions.
auto vortices(const char* scheme, const char* precision, int per_cell = 16, int dimension = 2) {
    return [=](double particles) {
        const auto each_axis = [&](auto value) {
            return fmt::format("[{}]", fmt::join(std::vector(dimension, value), ","));
        };
        Configuration configuration = Configuration::from_text(R"json({
            "model": "pic",
            "boundaries": {"x": "periodic", "y": "periodic"},
            "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
            "regions": [{"material": "gas", "density": 1, "pressure": 1, "velocity":
                ["0.5 + 0.3*sin(2*pi*x)*cos(2*pi*y)", "-0.3*cos(2*pi*x)*sin(2*pi*y)"]}]})json",
                                                               "bench");
        if (dimension == 3) {
            configuration.set("boundaries.z", "periodic")
                .set("regions.0.velocity.2", "0.2*sin(2*pi*x)");
        }
        return configuration.set("scheme", scheme)
            .set("precision", precision)
            .set("particles.per_cell", std::to_string(per_cell))
            .set("grid.cells",
                 each_axis(whole_cells(std::pow(particles / per_cell, 1.0 / dimension))))
            .set("grid.lower", each_axis(0))
            .set("grid.upper", each_axis(1));
    };
}

/// configs/impact.json on a finer grid. Nothing sleeps, so that the rate is that of the kernels.
auto impact(const char* scheme) {
    return [=](double particles) {
        const long half = whole_cells(std::sqrt(particles / 9) / 2);
        return Configuration::from_text(R"({
            "model": "pic",
            "grid": {"geometry": "axisymmetric", "lower": [0, 0], "upper": [0.12, 0.18]},
            "boundaries": {"r": ["axis", "wall"], "z": ["wall", "open"]},
            "particles": {"per_cell": 9, "sleep_threshold": 0},
            "materials": {"target": "aluminium", "meteoroid": "iron"},
            "regions": [
                {"material": "target", "box": {"lower": [0, 0], "upper": [0.12, 0.12]}},
                {"material": "meteoroid", "sphere": {"center": [0, 0.13], "radius": 0.01},
                 "velocity": [0, -20000]}]})",
                                        "bench")
            .set("scheme", scheme)
            .set("grid.cells", fmt::format("[{},{}]", 2 * half, 3 * half));
    };
}

/// The same impact, with strength and damage.
auto solid_impact(const char* precision) {
    return [=](double particles) {
        return impact("apic")(particles)
            .set("precision", precision)
            .set("materials", R"({"target": "al_6061_t6", "meteoroid": "steel_4340"})");
    };
}

/// Warm FPU chains, with Verlet's integrator. A length of zero makes one long ring.
auto chain(const char* precision, int length = 0) {
    return [=](double particles) {
        return Configuration::from_text(R"({
            "model": "chain", "force": {"law": "fpu", "alpha": 0.25, "beta": 1},
            "initial": {"temperature": 0.1}, "integrator": "verlet", "time": {"step": 0.02}})",
                                        "bench")
            .set("precision", precision)
            .set("ends", length == 0 ? "periodic" : "fixed")
            .set("bonds", std::to_string(length == 0 ? std::lround(particles) : length))
            .set("ensemble",
                 std::to_string(length == 0 ? 1 : std::lround(particles / (length + 1))));
    };
}

/// The same ring, with its law written out.
auto expression_chain(const char* precision) {
    return [=](double particles) {
        return chain(precision)(particles).set(
            "force", R"({"law": "expression", "potential": "r^2/2 + r^3/12 + r^4/4"})");
    };
}

/// configs/lennard_jones.json
Configuration lennard_jones(double particles) {
    return Configuration::from_text(
               R"({"model": "pair_gas", "lattice": {"kind": "triangular", "density": 0.8}, "initial": {"temperature": 1}})",
               "bench")
        .set("lattice.cells",
             fmt::format("[{0},{0}]", std::max(std::lround(std::sqrt(particles / 2)), 3L)));
}

}  // namespace

const std::vector<Case>& cases() {
    static const std::vector<Case> all{
        {"apic", "Drifting vortices of gas in 2D, 16 particles to a cell", true,
         vortices("apic", "double")},
        {"apic_mixed", "The same in mixed precision", true, vortices("apic", "mixed")},
        {"classic", "The same with the classic scheme", true, vortices("classic", "double")},
        {"classic_mixed", "The same, classic and mixed", false, vortices("classic", "mixed")},
        {"apic_4", "4 particles to a cell", false, vortices("apic", "double", 4)},
        {"apic_64", "64 particles to a cell", false, vortices("apic", "double", 64)},
        {"apic_3d", "In 3D, 8 particles to a cell", false, vortices("apic", "double", 8, 3)},
        {"classic_3d", "In 3D, classic, 27 particles to a cell", false,
         vortices("classic", "double", 27, 3)},
        {"impact", "The start of an impact: Tillotson metals, kept awake, and a third vacuum",
         false, impact("apic")},
        {"impact_classic", "The same with the classic scheme", false, impact("classic")},
        {"impact_solid", "The same with apic, and with strength", false, solid_impact("double")},
        {"impact_solid_mixed", "The same in mixed precision", false, solid_impact("mixed")},
        {"chain", "One long FPU chain, with Verlet's integrator", true, chain("double"), 32},
        {"chain_mixed", "The same in mixed precision", false, chain("mixed"), 32},
        {"chain_ensemble", "Many chains of 32 bonds", false, chain("double", 32), 32},
        {"chain_expression", "The long chain, with its law as an expression", false,
         expression_chain("double"), 32},
        {"chain_expression_mixed", "The same in mixed precision", false, expression_chain("mixed"),
         32},
        {"pair_gas", "A plane Lennard-Jones fluid", false, lennard_jones}};
    return all;
}

}  // namespace ejecta::bench
