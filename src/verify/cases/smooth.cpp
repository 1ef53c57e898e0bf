// Flows without shocks: a wave, an atmosphere, a vortex, and a gas that should do nothing.
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <filesystem>
#include <numbers>
#include <random>

#include "io/files.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

constexpr const char* kGas = R"({
    "model": "pic", "grid": {"cells": [64], "lower": [0], "upper": [1]},
    "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}}, "time": {"end": 1}})";

/// At time 1, along the straight characteristics of a simple wave.
double wave_velocity(double x) {
    double u = 0;
    for (int pass = 0; pass < 60; ++pass)
        u = 0.05 * std::sin(2 * std::numbers::pi * (x - 1 - 1.2 * u));
    return u;
}

Profile run_wave(Harness& harness, int cells, const Settings& settings) {
    const Settings wave{{"grid.cells.0", text(cells)},
                        {"boundaries.x", "periodic"},
                        {"regions", R"j([{"material": "gas", "velocity": ["0.05*sin(2*pi*x)"],
        "density": "(1 + 0.01*sin(2*pi*x))^5", "pressure": "(1 + 0.01*sin(2*pi*x))^7/1.4"}])j"}};
    return cells_of(harness.run(kGas, wave + settings).mesh.value(), "velocity", "x");
}

double wave_error(const Profile& velocity) { return l1_error(velocity, wave_velocity) / 0.05; }

void wave(Harness& harness) {
    const NamedValues<std::array<double, 5>> references{
        {"apic", {21e-3, 7.0e-3, 2.0e-3, 0.55e-3, 0.19e-3}},
        {"classic", {96e-3, 52e-3, 30e-3, 19e-3, 14e-3}}};
    harness.label_axes("x, with 64 cells", "velocity");
    harness.draw_exact(0, 1, wave_velocity);
    for (const auto& [scheme, reference] : references) {
        for (int level = 0; level < 5; ++level) {
            const int cells = 32 << level;
            const Profile velocity = run_wave(harness, cells, {{"scheme", scheme}});
            harness.expect_refined(level, fmt::format("{}, {} cells", scheme, cells),
                                   "mean error / amplitude", wave_error(velocity),
                                   kAllowance * reference[level]);
            if (cells == 64) harness.draw(scheme, velocity);
        }
    }
    const auto error_at = [&](int cells) {
        return wave_error(run_wave(harness, cells, {{"particles.per_cell", "16"}}));
    };
    const double finest = error_at(1024);
    harness.expect("apic, 16 per cell", "the same at 1024 cells", finest, kAllowance * 3.4e-5);
    harness.expect("apic, 16 per cell", "order short of 2, from 512",
                   std::fmax(2 - std::log2(error_at(512) / finest), 0), 0.1);
}

double top_speed(const Mesh& plane) {
    const auto& velocity = plane.records.get("velocity").components;
    double fastest = 0;
    for (std::size_t n = 0; n < velocity[0].value.size(); ++n) {
        fastest = std::fmax(fastest, std::hypot(velocity[0].value[n], velocity[1].value[n]));
    }
    return fastest;
}

void atmosphere(Harness& harness) {
    const NamedValues<std::array<double, 2>> references{{"apic", {0.0006, 0.005}},
                                                        {"classic", {0.021, 0.021}}};
    harness.label_axes("height", "density");
    harness.draw_exact(0, 4, [](double height) { return std::exp(-height); });
    for (const auto& [scheme, reference] : references) {
        for (const int round : {0, 1}) {
            const char* geometry = round == 1 ? "axisymmetric" : "cartesian";
            const std::string falling = round == 1 ? "exp(-z)" : "exp(-y)";
            Simulation simulation = harness.start(
                kGas, {{"scheme", scheme},
                       {"grid", R"({"cells": [8, 64], "lower": [0, 0], "upper": [0.5, 4]})"},
                       {"grid.geometry", geometry},
                       {"gravity", "[0, -1]"},
                       {"time.end", "10"},
                       {"regions", R"([{"material": "gas"}])"},
                       {"regions.0.density", falling},
                       {"regions.0.pressure", falling}});
            double fastest = 0;
            while (!simulation.finished()) {
                simulation.advance(Simulation::kNever, 5);
                fastest = std::fmax(fastest, top_speed(simulation.snapshot(false).mesh.value()));
            }
            const Mesh mesh = harness.finish(simulation).mesh.value();
            harness.expect(scheme + ", " + geometry, "peak Mach number", fastest / std::sqrt(1.4),
                           kAllowance * reference[round]);
            if (round == 1) harness.draw(scheme, ray(mesh, "density", {0, 0}, {0, 1}));
        }
    }
}

void gresho(Harness& harness) {
    const std::string r = "sqrt(x^2 + y^2)";
    const std::string spin = fmt::format("({0} < 0.2 ? 5 : max(2/{0} - 5, 0))", r);
    const std::string pressure = fmt::format(
        "1/(1.4*0.3^2) + ({0} < 0.2 ? 12.5*{0}^2 : {0} < 0.4 ? 12.5*{0}^2 + 4 - 20*{0} + "
        "4*ln(5*{0}) : 4*ln(2) - 2)",
        r);
    harness.label_axes("x", "velocity");
    harness.draw_exact(0, 0.5, [](double x) { return std::fmax(std::fmin(5 * x, 2 - 5 * x), 0); });
    for (const auto& [scheme, limit] :
         NamedValues<double>{{"apic", 0.04}, {"classic", kAllowance * 0.34}}) {
        Simulation simulation = harness.start(
            kGas,
            {{"scheme", scheme},
             {"grid", R"({"cells": [48, 48], "lower": [-0.5, -0.5], "upper": [0.5, 0.5]})"},
             {"boundaries", R"({"x": "periodic", "y": "periodic"})"},
             {"regions",
              fmt::format(
                  R"([{{"material": "gas", "density": 1, "pressure": "{0}", "velocity": ["-y*{1}", "x*{1}"]}}])",
                  pressure, spin)}});
        const double before = simulation.observe().get("kinetic_energy");
        const Mesh mesh = harness.finish(simulation).mesh.value();
        harness.expect(scheme, "kinetic energy lost",
                       1 - simulation.observe().get("kinetic_energy") / before, limit);
        harness.draw(scheme, ray(mesh, "velocity", {0, 0}, {1, 0}, "y"));
    }
}

/// Particles shifted at random by up to 1 % of their spacing, in a file that lives as long as this.
class JitteredGas {
public:
    JitteredGas() {
        constexpr int kCount = 256;
        std::mt19937 random(kCount);
        std::string rows = "x,mass,density,pressure,velocity_x\n";
        for (int n = 0; n < kCount; ++n) {
            const double shift = 0.02 * (static_cast<double>(random()) / std::mt19937::max() - 0.5);
            rows +=
                fmt::format("{},{},1,{},0.1\n", (n + 0.5 + shift) / kCount, 1.0 / kCount, 1 / 1.4);
        }
        io::write_text(path_, rows);
    }
    JitteredGas(const JitteredGas&) = delete;
    JitteredGas& operator=(const JitteredGas&) = delete;
    ~JitteredGas() { ::unlink(path_.c_str()); }

    [[nodiscard]] std::string path() const { return path_.string(); }

private:
    std::filesystem::path path_ =
        std::filesystem::temp_directory_path() /
        fmt::format("ejecta-{}-{}.csv", ::getpid(), std::random_device()());
};

void uniform(Harness& harness) {
    const JitteredGas file;
    // The affine scheme adds only round-off, whose exact size differs between devices.
    for (const auto& [scheme, limit] : NamedValues<double>{
             {"apic", harness.or_round_off(1e-14, 10)}, {"classic", kAllowance * 0.04}}) {
        const Snapshot end = harness.run(kGas, {{"scheme", scheme},
                                                {"boundaries.x", "periodic"},
                                                {"particles.file", file.path()},
                                                {"time.end", "20"}});
        harness.expect(scheme, "velocity noise / c",
                       cells_of(end.mesh.value(), "velocity", "x").deviation(), limit);
    }
}

}  // namespace

std::vector<Case> smooth_cases() {
    return {{"wave", "A simple wave that steepens, from 32 to 512 cells", true, wave},
            {"atmosphere", "An isothermal atmosphere at rest", true, atmosphere},
            {"gresho", "Gresho's steady vortex", true, gresho},
            {"uniform", "A uniform flow of slightly disordered particles", true, uniform}};
}

}  // namespace ejecta::verify
