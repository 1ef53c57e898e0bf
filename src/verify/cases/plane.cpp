// The plane materials of LA-2618: the quadrilateral fluid, spring networks, and pairs with a
// cutoff.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "verify/cases/columns.hpp"
#include "verify/harness.hpp"
#include "verify/materials_test/standard_tests.hpp"

namespace ejecta::verify {
namespace {

using std::numbers::pi;
using std::numbers::sqrt3;

constexpr const char* kFluid =
    R"({"model": "quad_fluid", "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
    "grid": {"lower": [0, 0]}, "regions": [{"material": "gas", "density": 1}]})";
constexpr const char* kNet =
    R"({"model": "network", "lattice": {"cells": [4, 4]}, "time": {"end": 0}})";

void quad_sound(Harness& harness) {
    constexpr double kViscosity = 0.05;
    for (const double ky : {0.0, pi / 4}) {
        const std::string wave = fmt::format("1e-6*sin(pi/4*x + {}*y)", ky);
        Simulation fluid = harness.start(
            kFluid,
            {{"grid.cells", "[16, 16]"},
             {"grid.upper", "[16, 16]"},
             {"boundaries", R"({"x": "periodic", "y": "periodic"})"},
             {"regions.0.pressure", text(1 / 1.4)},
             {"regions.0.velocity", fmt::format(R"(["{}", "{}"])", wave, ky > 0 ? wave : "0")},
             {"viscosity", R"({"linear": 0, "quadratic": 0, "hourglass": 0})"},
             {"viscosity.bulk", text(kViscosity)},
             {"time", R"({"end": 10, "step": 0.01})"}});
        Profile signal;
        for (int n = 0; n <= 20; ++n) {
            fluid.advance(0.5 * n);
            signal.distance.push_back(0.5 * n);
            signal.value.push_back(column_of(fluid.snapshot(), "nodes", "velocity", "x")[2]);
        }
        const materials_test::Oscillation fit = materials_test::fit_oscillation(signal);
        const double exact = 2 * std::hypot(std::sin(pi / 8) * std::cos(ky / 2),
                                            std::cos(pi / 8) * std::sin(ky / 2));
        const char* run = ky > 0 ? "45 degrees" : "0 degrees";
        harness.expect(run, "speed",
                       (std::hypot(fit.frequency, fit.decay) - exact) / std::hypot(pi / 4, ky),
                       3 * 5e-5);
        harness.expect(run, "decay, %", 100 * (fit.decay / (kViscosity * exact * exact / 2) - 1),
                       3 * 0.05);
        harness.note_energy(fluid, kRoundOff);
    }
}

void quad_piston(Harness& harness) {
    const Snapshot end =
        harness.run(kFluid, {{"grid.cells", "[100, 10]"},
                             {"grid.upper", "[1, 0.1]"},
                             {"materials.gas.gamma", text(5.0 / 3)},
                             {"boundaries.x", R"([{"kind": "piston", "speed": 1}, "wall"])"},
                             {"time.end", "0.6"}});
    Profile density{column_of(end, "gas", "position", "x"), column_of(end, "gas", "density")};
    density.distance.resize(100);
    density.value.resize(100);
    harness.expect("piston", "density",
                   density.between(0.65, 0.77).largest_error([](double) { return 4.0; }),
                   3 * 0.004);
    harness.expect("piston", "shock position", density.last_crossing(2.5) - 0.8, 3 * 0.003);
    harness.label_axes("x", "density");
    harness.draw_exact(0.6, 1, [](double x) { return x < 0.8 ? 4 : 1; });
    harness.draw("piston", density);
}

void quad_blast(Harness& harness) {
    const Settings blast{
        {"grid.cells", "[40, 40]"},
        {"grid.upper", "[1.2, 1.2]"},
        {"time.end", "1"},
        {"regions.1",
         R"({"material": "gas", "density": 1, "energy": 0.24601, "where": "max(x, y) < 0.03"})"}};
    Simulation fluid = harness.start(kFluid, blast);
    const Snapshot end = harness.finish(fluid);
    const std::vector<double> x = column_of(end, "gas", "position", "x");
    const std::vector<double> y = column_of(end, "gas", "position", "y");
    const std::vector<double> density = column_of(end, "gas", "density");
    harness.label_axes("radius", "density");
    for (const auto& [name, stride, reference] :
         {std::tuple{"0 degrees", 1, 0.027}, {"45 degrees", 41, 0.031}}) {
        Profile along;
        for (int n = 0; n < 40; ++n) {
            along.distance.push_back(std::hypot(x[n * stride], y[n * stride]));
            along.value.push_back(density[n * stride]);
        }
        harness.expect(name, "radius of density 2", along.last_crossing(2) - 1,
                       kAllowance * reference);
        harness.draw(name, along);
    }
    harness.expect("hourglass damping", "non-convex cells", fluid.observe().get("non_convex_cells"),
                   0);
}

void network_moduli(Harness& harness) {
    const double third = 1 / (2 * sqrt3);
    for (const auto& [kind, exact] :
         NamedValues<std::array<double, 3>>{{"square", {1, 0, 0}},
                                            {"braced", {1.5, 0.5, 0.5}},
                                            {"triangular", {3 * sqrt3 / 4, sqrt3 / 4, sqrt3 / 4}},
                                            {"hexagonal", {third, third, 0}}}) {
        const materials_test::MaterialUnderTest net(
            Configuration::from_text(kNet).set("lattice.kind", kind), harness.device());
        constexpr double kStrain = 1e-4;
        for (int n = 0; n < 3; ++n) {
            const double stretch = n < 2 ? kStrain : 0;
            const double modulus = (net.stress({stretch, 0, kStrain - stretch})[n] -
                                    net.stress({-stretch, 0, stretch - kStrain})[n]) /
                                   (2 * kStrain);
            harness.expect(kind, std::array{"c11", "c12", "c66"}[n], modulus - exact[n], 1e-6);
        }
    }
}

void network_pressure(Harness& harness) {
    const NamedValues<double> slanted =
        harness
            .start(kNet, {{"lattice.kind", "triangular"},
                          {"lattice.base_angle", "45"},
                          {"force", R"({"law": "power", "exponent": 3})"}})
            .observe();
    harness.expect("45 degrees", "pressure along x", slanted.get("stress_xx") + 6, 1e-12);
    harness.expect("45 degrees", "pressure along y", slanted.get("stress_yy") + 4, 1e-12);
    for (const double exponent : {1.8, 5.0}) {
        Simulation net =
            harness.start(kNet, {{"lattice", R"({"kind": "triangular", "cells": [8, 6]})"},
                                 {"force.law", "power"},
                                 {"force.exponent", text(exponent)},
                                 {"initial.jitter", "1e-10"},
                                 {"time.end", "10"}});
        const std::vector<double> moved =
            column_of(harness.finish(net, 1e-6), "nodes", "displacement", "x");
        const double growth = std::log10(*std::max_element(moved.begin(), moved.end()) / 1e-10);
        harness.expect(fmt::format("exponent {}", exponent), "log10 of noise's growth",
                       growth - (exponent < 3 ? 5.6 : 0), exponent < 3 ? 1 : 0.3);
    }
}

void materials_test(Harness& harness) {
    const Configuration braced = Configuration::from_text(kNet).set("lattice.kind", "braced");
    const auto findings_of = [&](const char* relaxation, const char* only) {
        return materials_test::run_standard_tests(
            {Configuration(braced).set("relaxation_time", relaxation), harness.device()}, "", only);
    };
    const auto expect = [&](const materials_test::MaterialReport& findings, const std::string& test,
                            const char* measure, double exact, double limit) {
        for (const bool moving : {false, true}) {
            const auto found = std::find_if(findings.results.begin(), findings.results.end(),
                                            [&](const materials_test::Result& result) {
                                                return result.test == test &&
                                                       result.measure == measure &&
                                                       result.moving == moving;
                                            });
            harness.expect(test, measure + std::string(moving ? ", moving" : ""),
                           found == findings.results.end() ? std::nan("") : found->value - exact,
                           limit);
        }
    };
    const materials_test::MaterialReport damped = findings_of("0.1", "wave");
    const double c = std::sqrt(1.5);
    for (const auto& [test, speed, k] :
         {std::tuple{"pressure wave, 0°", 1.22278, pi / 16},
          {"pressure wave, 45°", 1.21886, pi / 16 * std::numbers::sqrt2},
          {"shear wave, 0°", 0.70597, pi / 16}}) {
        const double decay = 0.1 * speed * speed * k / (2 * c);
        expect(damped, test, "speed / c", std::sqrt(speed * speed / (c * c) - decay * decay),
               3 * 2e-5);
        expect(damped, test, "decay / kc", decay, 3 * 2e-4 * decay);
    }
    const materials_test::MaterialReport elastic = findings_of("0", "impact");
    expect(elastic, "impact", "contact / (2L/c)", 1, 3 * 0.004);
    expect(elastic, "impact", "restitution", 1, 3 * 0.004);
}

void pair_lattices(Harness& harness) {
    constexpr const char* kGas = R"({"model": "pair_gas", "time": {"end": 0}})";
    const NamedValues<double> crystal =
        harness
            .start(kGas,
                   {{"lattice", R"({"kind": "triangular", "cells": [6, 4], "spacing": 1.1})"}})
            .observe();
    harness.expect("Lennard-Jones", "energy", crystal.get("potential_energy") / 48 + 2.88532158784,
                   1e-11);
    harness.expect("Lennard-Jones", "pressure", crystal.get("pressure") - 1.80532460435, 1e-11);
    for (const double slide : {0.0, 0.25, 0.5, 1.0}) {
        const NamedValues<double> slid =
            harness
                .start(kGas, {{"lattice", R"({"kind": "square", "cells": [4, 4]})"},
                              {"cutoff", "2"},
                              {"force", R"({"law": "power", "exponent": 3, "taper": true})"},
                              {"initial.displacement", fmt::format(R"(["{}*y", 0])", slide)}})
                .observe();
        harness.expect(fmt::format("rows slid by {}", slide), "shear stress",
                       std::abs(slid.get("stress_xy")) - (slide == 0.25 ? 0.016393 : 0),
                       slide == 0.25 ? 1e-6 : 1e-14);
    }
}

}  // namespace

std::vector<Case> plane_cases() {
    return {
        {"quad_sound", "The speed and decay of sound in the quadrilateral fluid", true, quad_sound},
        {"quad_piston", "A strong plane shock in it", true, quad_piston},
        {"quad_blast", "A line blast in it", true, quad_blast},
        {"network_moduli", "The elastic moduli of four lattices", true, network_moduli},
        {"network_pressure", "The pressure and the stability of a repelling lattice", true,
         network_pressure},
        {"materials_test", "The bench's waves and impact, on a braced net", true, materials_test},
        {"pair_lattices", "Lattice sums with a cutoff", true, pair_lattices}};
}

}  // namespace ejecta::verify
