#include "modelling/support/crystal.hpp"

#include <fmt/core.h>

#include <numbers>

#include "exec/random.hpp"
#include "modelling/support/size_limits.hpp"

namespace ejecta {
namespace {

using config::kOptional;
using config::number;
using std::numbers::sqrt2;
using std::numbers::sqrt3;

enum class Chance { kJitter, kVelocity };

/// For a spacing of one. The sites are set in equally from opposite faces.
std::pair<Vec3, std::vector<Vec3>> cell_of(const std::string& kind) {
    if (kind == "triangular") return {{1, sqrt3, 0}, {{0.25, 0.25, 0}, {0.75, 0.75, 0}}};
    if (kind == "hexagonal")
        return {
            {sqrt3, 3, 0},
            {{0.25, 1.0 / 12, 0}, {0.25, 5.0 / 12, 0}, {0.75, 7.0 / 12, 0}, {0.75, 11.0 / 12, 0}}};
    if (kind == "cubic") return {{1, 1, 1}, {{0.5, 0.5, 0.5}}};
    if (kind == "fcc")
        return {{sqrt2, sqrt2, sqrt2},
                {{0.25, 0.25, 0.25}, {0.75, 0.75, 0.25}, {0.75, 0.25, 0.75}, {0.25, 0.75, 0.75}}};
    return {{1, 1, 0}, {{0.5, 0.5, 0}}};
}

}  // namespace

Vec3 Crystal::position(Index point) const {
    Vec3 x = basis[point % sites()];
    point /= sites();
    for (int a = 0; a < 3; point /= cells[a++]) x[a] = (x[a] + point % cells[a]) * size[a];
    return x;
}

config::Key crystal_key(std::vector<std::string> kinds, const char* fallback,
                        const std::vector<config::Key>& own) {
    const int most_axes = kinds.back() == "fcc" ? 3 : 2;
    std::vector<config::Key> keys{
        {"kind", config::choice(std::move(kinds)), config::kRequired, "",
         "A cell has 2 sites if triangular, 4 if hexagonal or fcc, and else 1."},
        {"cells", vector_of(config::integer().at_least(1).at_most(1e9), 2, most_axes),
         config::kRequired, "", "Along each axis."},
        {"spacing", number().at_least(1e-12).at_most(1e12), kOptional, "",
         "Between nearest neighbours; by default 1."},
        {"density", number().at_least(1e-18).at_most(1e18), kOptional, "",
         "Or the sites in unit area or volume."},
        {"base_angle", number().at_least(10).at_most(85), kOptional, "degrees",
         "Of a triangular lattice's isosceles triangles; by default 60."},
        {"strain", vector_of(number().above(-1), 2, most_axes), kOptional, "",
         "Imposed along each axis."}};
    keys.insert(keys.end(), own.begin(), own.end());
    return {"lattice", config::object(keys), fallback, "", "Where the points start."};
}

Crystal read_crystal(const config::Node& node) {
    Crystal crystal;
    crystal.kind = node["kind"].text();
    Vec3 ideal;
    std::tie(ideal, crystal.basis) = cell_of(crystal.kind);
    crystal.dimension = ideal[2] > 0 ? 3 : 2;
    Vec3 rest = ideal;
    if (const config::Node angle = node["base_angle"]; angle.exists()) {
        if (crystal.kind != "triangular")
            angle.fail("belongs to a triangular lattice; leave it out");
        rest[1] = std::tan(angle.number() * std::numbers::pi / 180);
    }
    const auto given = at_most_one(node, {"spacing", "density"});
    crystal.spacing = given && given->name() == "density"
                          ? std::pow(crystal.sites() / (given->number() * rest[0] * rest[1] *
                                                        (crystal.dimension == 3 ? rest[2] : 1)),
                                     1.0 / crystal.dimension)
                          : node["spacing"].defaults_to(1).number();
    crystal.ideal_size = crystal.spacing * ideal;
    crystal.rest_size = crystal.spacing * rest;
    const Vec3 cells = read_vector(node["cells"], crystal.dimension);
    const Vec3 strain = read_vector(node["strain"], crystal.dimension);
    double count = crystal.sites();
    for (int a = 0; a < crystal.dimension; ++a) {
        count *= crystal.cells[a] = static_cast<Index>(cells[a]);
        crystal.size[a] = crystal.rest_size[a] * (1 + strain[a]);
    }
    if (count > kMostItems)
        node["cells"].fail(fmt::format(
            "{:.3g} points are too many for one device, which can index {:.3g}; give fewer", count,
            kMostItems));
    return crystal;
}

Vec3 Disturbance::displacement_of(Index point, const Vec3& at) const {
    Vec3 sum = displacement(at);
    for (int a = 0; a < dimension && jitter > 0; ++a)
        sum[a] += jitter * (2 * Draw(seed, Chance::kJitter, a, point).uniform() - 1);
    return sum;
}

std::vector<Vec3> Disturbance::thermal_velocities(Index points) const {
    std::vector<Vec3> v(points);
    if (thermal_speed == 0) return v;
    double sum_of_squares = 0;
    for (int a = 0; a < dimension; ++a) {
        double drift = 0;
        for (Index n = 0; n < points; ++n)
            drift += v[n][a] = Draw(seed, Chance::kVelocity, a, n).normal();
        // A lone point has nothing else.
        if (points == 1) drift = 0;
        for (Vec3& own : v) sum_of_squares += square(own[a] -= drift / points);
    }
    const double scale = thermal_speed * std::sqrt(1.0 * dimension * points / sum_of_squares);
    for (Vec3& own : v) own = scale * own;
    return v;
}

std::vector<config::Key> disturbance_keys(int most_axes) {
    const config::Type field = vector_of(config::formula(), 2, most_axes);
    return {{"mass", number().above(0), "1", "", "Of each point."},
            {"initial",
             config::object({{"displacement", field, kOptional, "",
                              "Expressions of the undisturbed coordinates."},
                             {"velocity", field, kOptional, "", "Likewise."},
                             {"jitter", number().at_least(0), "0", "",
                              "A random displacement of up to this along each axis."},
                             {"temperature", number().at_least(0), "0", "",
                              "Of a random velocity, which is scaled to it and has no drift."}}),
             "{}", "", "The parts add up."},
            seed_key()};
}

Disturbance read_disturbance(const config::Node& root, int dimension) {
    const config::Node initial = root["initial"];
    return {dimension,
            {initial["displacement"], dimension},
            {initial["velocity"], dimension},
            initial["jitter"].number(),
            std::sqrt(initial["temperature"].number() / root["mass"].number()),
            static_cast<std::uint32_t>(root["seed"].integer())};
}

}  // namespace ejecta
