// Solid bodies with free surfaces: they stop, ring, spin, rest and hold a load.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <map>
#include <numbers>

#include "exec/math.hpp"
#include "verify/cases/columns.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

using std::numbers::pi;

constexpr double kShellDensity = 1845;
constexpr double kShellYield = 330e6;
constexpr double kInner = 0.08;
constexpr double kOuter = 0.1;
constexpr double kStop = 0.05;

/// At the inner face of a shell that keeps its volume, and whose plastic work will have taken all
/// its kinetic energy at kStop. `dimension` is 2 for a cylinder and 3 for a sphere.
double speed_that_stops(int dimension) {
    constexpr int kLayers = 10'000;
    const double strain_per_log = dimension == 2 ? 2 / std::sqrt(3.0) : 2;
    double work = 0;
    double twice_energy = 0;
    for (int layer = 0; layer < kLayers; ++layer) {
        const double r = std::lerp(kInner, kOuter, (layer + 0.5) / kLayers);
        const double end = std::pow(
            std::pow(r, dimension) - std::pow(kInner, dimension) + std::pow(kStop, dimension),
            1.0 / dimension);
        const double volume = std::pow(r, dimension - 1);
        work += volume * kShellYield * strain_per_log * std::log(r / end);
        twice_energy += volume * kShellDensity * std::pow(kInner / r, 2 * (dimension - 1));
    }
    return std::sqrt(2 * work / twice_energy);
}

/// Verney's (1968), with the constants of Howell and Ball (2002).
void stopping_shell(Harness& harness) {
    constexpr const char* kShell = R"({
        "model": "pic", "particles": {"per_cell": 4},
        "materials": {"it": {"eos": "mie_gruneisen", "c0": 8000, "s": 1.124, "gruneisen": 1.11,
                             "shear_modulus": 151e9, "spall_strength": 1e10, "strength": {"model": "von_mises"}}},
        "regions": [{"material": "it"}], "time": {"end": 150e-6}})";
    struct Geometry {
        const char* name;
        std::vector<std::string> axes;
        int dimension;
    };
    harness.label_axes("radius (m)", "density (kg/m³)");
    for (const auto& [name, axes, dimension] : {Geometry{"cylindrical", {"r"}, 2},
                                                {"spherical", {"r"}, 3},
                                                {"cartesian", {"x", "y"}, 2},
                                                {"axisymmetric", {"r", "z"}, 3}}) {
        const bool is_plane = axes.size() == 2;
        const std::string radius =
            is_plane ? fmt::format("sqrt({}^2 + {}^2)", axes[0], axes[1]) : "r";
        Settings settings{
            {"grid", is_plane ? R"({"cells": [88, 88], "lower": [0, 0], "upper": [0.11, 0.11]})"
                              : R"({"cells": [88], "lower": [0], "upper": [0.11]})"},
            {"grid.geometry", name},
            {"materials.it.density", text(kShellDensity)},
            {"materials.it.strength.yield", text(kShellYield)},
            {"regions.0.where", fmt::format("{0} > {1} && {0} < {2}", radius, kInner, kOuter)},
            {"regions.0.velocity", "[]"}};
        for (std::size_t a = 0; a < axes.size(); ++a) {
            settings.emplace_back(
                fmt::format("regions.0.velocity.{}", a),
                fmt::format("{}*{}/({})^{}",
                            -speed_that_stops(dimension) * std::pow(kInner, dimension - 1), axes[a],
                            radius, dimension));
        }
        Simulation simulation = harness.start(kShell, settings);
        const double first_energy = simulation.observe().get("kinetic_energy");
        const Mesh mesh = harness.finish(simulation).mesh.value();

        Profile inner;
        for (int degrees = 0; degrees <= (is_plane ? 90 : 0); degrees += 5) {
            std::vector<double> direction{std::cos(degrees * pi / 180),
                                          std::sin(degrees * pi / 180)};
            direction.resize(axes.size());
            const Profile density =
                ray(mesh, "bulk_density", std::vector<double>(axes.size()), direction);
            inner.distance.push_back(degrees);
            inner.value.push_back(1e3 * density.first_crossing(kShellDensity / 2));
            if (degrees == (is_plane ? 45 : 0)) harness.draw(name, density.between(0.04, 0.1));
        }
        harness.expect(name, "inner radius, mm", inner.mean() - 1e3 * kStop, 1);
        if (is_plane)
            harness.expect(name, "out of round, mm",
                           inner.peak() - *std::min_element(inner.value.begin(), inner.value.end()),
                           0.5);
        harness.expect(name, "kinetic energy left, %",
                       100 * simulation.observe().get("kinetic_energy") / first_energy, 1);
    }
}

constexpr double kPlateRoot = 4.730041;  // of cos q cosh q = 1

struct Ringing {
    double period;  ///< over the expected one
    double loss;    ///< of amplitude in a period, in per cent
};

/// Of the middle of a free plate of beryllium, in its lowest mode of bending. `speed` is its tips'.
Ringing ring_plate(Harness& harness, const std::string& name, double length, double speed,
                   double period) {
    constexpr double kCell = 0.001;
    const std::string q = fmt::format("({}*x)", kPlateRoot / length);
    const auto half_cells = static_cast<int>(std::lround(length / 2 / kCell)) + 4;
    Simulation simulation = harness.start(
        R"({
        "model": "pic", "particles": {"per_cell": 4}, "boundaries": {"x": ["wall", "open"], "y": "open"},
        "materials": {"it": {"eos": "mie_gruneisen", "density": 1845, "c0": 12870, "s": 1.124, "gruneisen": 2,
                             "shear_modulus": 151e9, "spall_strength": 1e11}},
        "regions": [{"material": "it"}], "probes": {"middle": {"follow": [0, 0]}}, "time": {}})",
        {{"grid",
          fmt::format(R"({{"cells": [{}, 28], "lower": [0, -0.014], "upper": [{}, 0.014]}})",
                      half_cells, half_cells * kCell)},
         {"regions.0.box",
          fmt::format(R"({{"lower": [0, -0.005], "upper": [{}, 0.005]}})", length / 2)},
         {"regions.0.velocity",
          fmt::format(R"j([0, "{1}*cos{0} + {2}*cosh{0}"])j", q,
                      speed / 2 / std::cos(kPlateRoot / 2), speed / 2 / std::cosh(kPlateRoot / 2))},
         {"time.end", text(4.4 * period)}});
    const double rest = simulation.observe().get("middle.y");
    Profile height;
    while (!simulation.finished()) {
        simulation.advance(Simulation::kNever, 8);
        height.distance.push_back(simulation.progress().time / period);
        height.value.push_back(simulation.observe().get("middle.y") - rest);
    }
    harness.note_energy(simulation, kRoundOff);

    // It starts downwards, so it falls through zero once in each period.
    Profile cycles;
    std::vector<double> amplitudes;
    for (double end = height.last_crossing(0); end > 0;
         end = height.between(0, end).last_crossing(0)) {
        cycles.value.insert(cycles.value.begin(), end);
        if (cycles.value.size() > 1)
            amplitudes.push_back(height.between(end, cycles.value[1]).deviation());
    }
    const double peak = height.peak();
    for (double& value : height.value) value /= peak;
    harness.draw(name, height);
    if (amplitudes.size() < 2) return {std::nan(""), std::nan("")};
    return {cycles.value.back() / static_cast<double>(cycles.value.size()),
            100 * (1 - std::pow(amplitudes.front() / amplitudes.back(),
                                1.0 / static_cast<double>(amplitudes.size() - 1)))};
}

/// Of a plate 10 mm thick, by Rayleigh's quotient with shear and rotary inertia.
double plate_period(double length) {
    constexpr double kThickness = 0.01;
    constexpr double kBulk = 1845.0 * 12870 * 12870;
    constexpr double kShear = 151e9;
    constexpr double kModulus = 4 * kShear * (3 * kBulk + kShear) / (3 * kBulk + 4 * kShear);
    // The mean squares of the mode's slope, and of its third derivative over its second's.
    constexpr double kRotary = 49.48;
    constexpr double kShearing = 12.30;
    const double gyration = kThickness / std::sqrt(12.0);
    const double thin =
        2 * pi * square(length / kPlateRoot) / (gyration * std::sqrt(kModulus / 1845));
    return thin * std::sqrt(1 + square(gyration / length) *
                                    (kRotary + kShearing * kModulus / (kShear * 5 / 6)));
}

void vibrating_plate(Harness& harness) {
    harness.label_axes("periods", "height of the middle / greatest");
    struct Plate {
        double length;
        double speed;
        double most_loss;
    };
    // The first one's surface crosses many cells in a swing, and loses some of its stress in each.
    for (const auto& [length, speed, most_loss] :
         {Plate{0.06, 1180, kAllowance * 11}, {0.1, 1, 1}}) {
        const std::string name = fmt::format("{} mm, {} m/s", 1e3 * length, speed);
        const Ringing ringing = ring_plate(harness, name, length, speed, plate_period(length));
        harness.expect(name, fmt::format("period over {:.1f} µs, %", 1e6 * plate_period(length)),
                       100 * (ringing.period - 1), 3);
        harness.expect(name, "loss in a period, %", ringing.loss, most_loss);
    }
}

constexpr const char* kBlock = R"({
    "model": "pic", "grid": {"cells": [20, 20], "lower": [-0.0103, -0.0101], "upper": [0.0097, 0.0099]},
    "particles": {"per_cell": 4, "sleep_threshold": 0},
    "materials": {"it": {"like": "al_6061_t6", "strength": null, "damage": null}},
    "regions": [{"material": "it", "where": "abs(0.8*x + 0.6*y) < 0.005 && abs(0.8*y - 0.6*x) < 0.004"}],
    "time": {}})";

/// In the frame of a block that spins about the origin, by id: the part in the plane, and the rest.
std::map<std::uint64_t, Vec<double, 4>> stress_in_block(const Snapshot& snapshot) {
    const auto column = [&](const char* record, const char* component) {
        return column_of(snapshot, "it", record, component);
    };
    const std::vector<double> x = column("position", "x");
    const std::vector<double> y = column("position", "y");
    const std::vector<double> first_x = column("initial_position", "x");
    const std::vector<double> first_y = column("initial_position", "y");
    std::complex<double> turn;
    for (std::size_t n = 0; n < x.size(); ++n)
        turn += std::complex(x[n], y[n]) * std::complex(first_x[n], -first_y[n]);
    const std::vector<double> xx = column("stress", "xx");
    const std::vector<double> yy = column("stress", "yy");
    const std::vector<double> zz = column("stress", "zz");
    const std::vector<double> xy = column("stress", "xy");
    std::map<std::uint64_t, Vec<double, 4>> stress;
    for (std::size_t n = 0; n < x.size(); ++n) {
        const auto shear =
            std::complex((xx[n] - yy[n]) / 2, xy[n]) * std::polar(1.0, -2 * std::arg(turn));
        stress[snapshot.species.get("it").ids[n]] = {shear.real(), shear.imag(),
                                                     (xx[n] + yy[n]) / 2, zz[n]};
    }
    return stress;
}

double angular_momentum(const Snapshot& snapshot) {
    const auto column = [&](const char* record, const char* component) {
        return column_of(snapshot, "it", record, component);
    };
    const std::vector<double> mass = column("mass", "");
    const std::vector<double> x = column("position", "x");
    const std::vector<double> y = column("position", "y");
    const std::vector<double> u = column("velocity", "x");
    const std::vector<double> v = column("velocity", "y");
    double sum = 0;
    for (std::size_t n = 0; n < mass.size(); ++n) sum += mass[n] * (x[n] * v[n] - y[n] * u[n]);
    return sum;
}

/// A dense stripe leaves it stressed, and the first turn lets it ring down. Its outermost cell
/// slowly unloads as it crosses the grid, which is most of the change in the pattern.
void spinning_block(Harness& harness) {
    constexpr double kSpin = 2e4;
    constexpr int kTurns = 10;
    constexpr double kPatternChange = 16;
    Simulation simulation = harness.start(
        kBlock, {{"grid.cells", "[40, 40]"},
                 {"regions.0.density", "2700*(1 + 0.01*cos(600*x))"},
                 {"regions.0.velocity", fmt::format(R"(["{}*y", "{}*x"])", -kSpin, kSpin)},
                 {"output.particle_fields", R"(["initial_position"])"},
                 {"time.end", text((1 + kTurns) * 2 * pi / kSpin)}});
    const double first_spin = angular_momentum(simulation.snapshot());
    simulation.advance(2 * pi / kSpin);
    const auto first = stress_in_block(simulation.snapshot());
    Profile size;
    Profile change;
    for (int eighth = 1; eighth <= 8 * kTurns; ++eighth) {
        simulation.advance((1 + eighth / 8.0) * 2 * pi / kSpin);
        const auto now = stress_in_block(simulation.snapshot());
        double first_squares = 0;
        double squares = 0;
        double difference = 0;
        for (const auto& [id, stress] : first) {
            for (std::size_t n = 0; n < stress.size(); ++n)
                difference += square(now.at(id)[n] - stress[n]);
            first_squares += dot(stress, stress);
            squares += dot(now.at(id), now.at(id));
        }
        size.distance.push_back(eighth / 8.0);
        size.value.push_back(100 * (std::sqrt(squares / first_squares) - 1));
        change.value.push_back(100 * std::sqrt(difference / first_squares));
    }
    change.distance = size.distance;
    harness.note_energy(simulation, kRoundOff);
    harness.expect("ten turns", "size of the stress, %",
                   size.largest_error([](double) { return 0; }), 5);
    harness.expect("ten turns", "change of its pattern, %", change.peak(),
                   kAllowance * kPatternChange);
    harness.expect("ten turns", "angular momentum, %",
                   100 * (angular_momentum(simulation.snapshot()) / first_spin - 1), 1);
    harness.label_axes("turns", "change of stress, %");
    harness.draw("size", size);
    harness.draw("pattern", change);
}

void solid_at_rest(Harness& harness) {
    const Settings long_run{{"time.max_steps", "10000"},
                            {"output.particle_fields", R"(["initial_position"])"},
                            {"materials.it", "al_6061_t6"}};
    const Settings in_air{
        {"materials.air", "air"},
        {"regions.1",
         R"({"material": "air", "where": "abs(0.8*x + 0.6*y) >= 0.005 || abs(0.8*y - 0.6*x) >= 0.004"})"}};
    const Settings on_a_floor{{"gravity", "[0, -1e5]"}, {"regions.0.where", "y + 0.3*x < 0"}};
    for (const auto& [name, settings] : {std::pair{"in vacuum", Settings{}},
                                         {"in air", in_air},
                                         {"a slope at 10,000 g", on_a_floor}}) {
        const Snapshot end = harness.run(kBlock, long_run + settings);
        double farthest = 0;
        for (const char* axis : {"x", "y"}) {
            const std::vector<double> now = column_of(end, "it", "position", axis);
            const std::vector<double> first = column_of(end, "it", "initial_position", axis);
            for (std::size_t n = 0; n < now.size(); ++n)
                farthest = std::max(std::abs(now[n] - first[n]), farthest);
        }
        harness.expect(name, "movement, cells", farthest / 0.001, 1e-3);
        harness.expect(name, "plastic strain", largest_of(end, "it", "plastic_strain"), 0);
    }
}

/// Walls are mirrors, and hold both ends. Its sides are free, so it narrows and ends in plane
/// strain.
void stretched_bar(Harness& harness) {
    constexpr double kBulk = 75.2e9;
    constexpr double kShear = 26e9;
    const auto stretched = [&](double strain) {
        return harness.start(kBlock, {{"regions.0.where", "abs(y) < 0.0042"},
                                      {"regions.0.density", text(2700 / (1 + strain))},
                                      {"time.max_steps", "5000"}});
    };
    constexpr double kStrain = 0.01;  // three fifths of the spall strength
    Simulation bar = stretched(kStrain);
    const Snapshot held = harness.finish(bar);
    const Profile stress = along_x(held, "it", "stress", "xx");
    const double exact = kBulk * kStrain * 6 * kShear / (3 * kBulk + 4 * kShear);
    harness.expect("below it", "stress, %", 100 * (stress.mean() / exact - 1), 3);
    harness.expect("below it", "greatest damage", largest_of(held, "it", "damage"), 0);
    Simulation torn = stretched(0.4);
    harness.expect("far above it", "stress left, %",
                   100 * along_x(harness.finish(torn), "it", "stress", "xx").mean() / exact, 1);
}

}  // namespace

std::vector<Case> solid_body_cases() {
    return {{"stopping_shell", "Plastic work stops an imploding shell of beryllium", true,
             stopping_shell},
            {"vibrating_plate", "The period and the damping of a free elastic plate", true,
             vibrating_plate},
            {"spinning_block", "A stressed block keeps its stress for ten turns", false,
             spinning_block},
            {"solid_at_rest", "A solid off the grid's lines rests for 10,000 steps", false,
             solid_at_rest},
            {"stretched_bar", "A bar holds below its spall strength", true, stretched_bar}};
}

}  // namespace ejecta::verify
