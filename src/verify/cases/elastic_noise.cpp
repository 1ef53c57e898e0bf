// A particle that stands out from a surface owns centres of almost no mass, and could ring.
// Yielding would hide that, so these bodies are elastic.
#include "verify/cases/elastic_noise.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "exec/vectors.hpp"

namespace ejecta::verify {
namespace {

using ejecta::operator+;  // that of Settings would hide it
using verify::operator+;

constexpr int kBoxCells = 12;

/// In cells. A ball has one radius, a sheet is a disc, and a chip a short rod.
struct Body {
    const char* name;
    double radius;
    double half_length;
};

class RandomBodies {
public:
    explicit RandomBodies(int dimension) : dimension_(dimension) {}

    std::string region(const Body& body) {
        const Vec3 centre = Vec3{kBoxCells / 2.0, kBoxCells / 2.0, kBoxCells / 2.0} + vector();
        const Vec3 axis = direction();
        std::string shape =
            fmt::format(R"("sphere": {{"center": {}, "radius": {}}})", list(centre), body.radius);
        if (body.name == std::string("box") && dimension_ == 3) {
            const Vec3 side = unit(cross(axis, direction()));
            shape = fmt::format(
                R"("where": "{} && {} && {}")", slab(centre, axis, body.half_length),
                slab(centre, side, body.radius), slab(centre, cross(axis, side), body.radius));
        } else if (body.half_length > 0) {
            shape = fmt::format(R"("cylinder": {{"from": {}, "to": {}, "radius": {}}})",
                                list(centre - body.half_length * axis),
                                list(centre + body.half_length * axis), body.radius);
        }
        std::vector<std::string> velocity(dimension_);
        for (std::string& component : velocity)
            component = fmt::format(R"j("1e-6*sin({})")j", projection({}, 12.0 * vector()));
        return fmt::format(R"({{"material": "it", {}, "velocity": [{}]}})", shape,
                           fmt::join(velocity, ", "));
    }

    [[nodiscard]] std::string list(const Vec3& values) const {
        return fmt::format("[{}]", fmt::join(values.begin(), values.begin() + dimension_, ", "));
    }

private:
    /// The engine's numbers are the same in every library, and those of its distributions are not.
    Vec3 vector() {
        Vec3 values{};
        for (int a = 0; a < dimension_; ++a)
            values[a] = std::ldexp(static_cast<double>(engine_()), -32) - 0.5;
        return values;
    }

    static Vec3 unit(const Vec3& vector) { return 1 / norm(vector) * vector; }
    Vec3 direction() { return unit(vector()); }

    [[nodiscard]] std::string projection(const Vec3& origin, const Vec3& on) const {
        std::string sum = fmt::format("{}", -dot(origin, on));
        for (int a = 0; a < dimension_; ++a) sum += fmt::format(" + ({})*{}", on[a], "xyz"[a]);
        return sum;
    }

    [[nodiscard]] std::string slab(const Vec3& centre, const Vec3& normal, double half) const {
        return fmt::format("abs({}) < {}", projection(centre, normal), half);
    }

    int dimension_;
    std::mt19937 engine_{2628};  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same bodies every time
};

/// Drift and spin do not die away, but they have next to no stress.
double stress_squared(Simulation& simulation) {
    const Snapshot now = simulation.snapshot();
    double sum = 0;
    for (const auto& component : now.species.get("it").records.get("stress").components) {
        for (const double stress : component.value) sum += square(stress);
    }
    return sum;
}

}  // namespace

void shake_bodies(Harness& harness, const NoiseTrial& trial) {
    constexpr int kEarlySteps = 24;
    constexpr const char* kBody = R"({
        "model": "pic", "particles": {"sleep_threshold": 0},
        "materials": {"it": {"eos": "stiffened_gas", "density": 1, "gamma": 4, "p_infinity": 0.25,
                             "shear_modulus": 0.4, "spall_strength": 0.1}},
        "regions": [], "time": {}})";
    RandomBodies random(trial.dimension);
    const std::string cells = random.list({kBoxCells, kBoxCells, kBoxCells});
    const std::string grid =
        fmt::format(R"({{"cells": {0}, "lower": {1}, "upper": {0}}})", cells, random.list({}));
    for (const Body& body :
         {Body{"ball", 2.8, 0}, {"box", 1.7, 2.3}, {"sheet", 3.4, 0.35}, {"chip", 0.5, 0.6}}) {
        Profile left;
        for (int placing = 0; placing < trial.placings; ++placing) {
            Simulation simulation =
                harness.start(kBody, Settings{{"grid", grid},
                                              {"regions.0", random.region(body)},
                                              {"time.max_steps", text(trial.steps)}} +
                                         trial.settings);
            double early = 0;
            for (int step = 0; step < kEarlySteps; step += 2) {
                simulation.advance(Simulation::kNever, 2);
                early = std::max(early, stress_squared(simulation));
            }
            harness.finish(simulation, 1e-9);
            left.distance.push_back(placing);
            left.value.push_back(std::sqrt(stress_squared(simulation) / early));
        }
        harness.expect(fmt::format("{}D, {}", trial.dimension, body.name), "share of stress left",
                       left.largest_error([](double) { return 0; }), 0.5);
    }
}

std::vector<Case> elastic_noise_cases() {
    const auto shaking = [](const NoiseTrial& trial) {
        return [trial](Harness& harness) { shake_bodies(harness, trial); };
    };
    return {{"elastic_noise", "Noise dies away in elastic bodies, however they lie", true,
             shaking({2, 6, 1000})},
            {"elastic_noise_3d", "The same in 3D", false, shaking({3, 6, 1000})}};
}

}  // namespace ejecta::verify
