#include "models/pair_gas/problem.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "ejecta/error.hpp"
#include "modelling/support/size_limits.hpp"

namespace ejecta::pair_gas {
namespace {

using config::Node;
using plane::BoundaryKind;

Law read_law(const Node& root, bool has_cutoff) {
    const Node force = root["force"];
    Law law{};
    const bool is_power = force["law"].text() == "power";
    if (has_cutoff)
        law.cutoff =
            root["cutoff"].defaults_to(2.5 * (is_power ? 1 : force["sigma"].number())).number();
    if (is_power) {
        const bool tapers = force["taper"].boolean();
        if (tapers && !has_cutoff)
            force["taper"].fail("needs a cutoff; leave it out, or leave out nearest");
        const double strength = force["strength"].number();
        const double exponent = force["exponent"].number();
        const double taper = tapers ? 1 / law.cutoff : 0;
        law.bare = TaperedPower{{strength, exponent}, taper};
        law.terms = {{{strength, exponent},
                      {-2 * strength * taper, exponent - 1},
                      {strength * taper * taper, exponent - 2}}};
    } else {
        const double well = force["sigma"].number() * std::pow(2, 1.0 / 6);
        const double depth = force["epsilon"].number();
        law.bare = ScaledLennardJones{well * well, depth / (well * well)};
        law.terms = {{{12 * depth * std::pow(well, 12), 13}, {-12 * depth * std::pow(well, 6), 7}}};
    }
    if (!has_cutoff) return law;
    law.tension_at_cutoff = law.pull(law.cutoff) * law.cutoff;
    law.terms.back() = {law.tension_at_cutoff, 0};
    law.energy_at_cutoff = law.energy(law.cutoff);
    return law;
}

void read_points(const Node& root, Problem& problem) {
    const std::vector<Node> listed = root["points"].children();
    if (const Node node = root["lattice"]; node.exists()) {
        problem.dimension = problem.crystal.emplace(read_crystal(node)).dimension;
        problem.origin = read_vector(node["origin"], problem.dimension);
        if (node["where"].exists())
            problem.where.emplace(node["where"], coordinates(problem.dimension));
    } else if (listed.empty()) {
        node.fail("is missing, and there would be no points; give it, or points");
    } else {
        problem.dimension = static_cast<int>(listed[0].children().size());
    }
    for (const Node& node : listed) problem.listed.push_back(read_vector(node, problem.dimension));
    problem.disturbance = read_disturbance(root, problem.dimension);
    problem.mass = root["mass"].number();
}

bool is_mirror(const Problem& problem, int axis, int end) {
    const BoundaryKind kind = problem.boundaries.kinds[axis][end];
    return kind == BoundaryKind::kWall || kind == BoundaryKind::kPiston;
}

/// How far a wall stands off the lattice's box, so that no site is nearer its image than a
/// neighbour.
double stand_off(const Problem& problem, int axis, int end) {
    if (!is_mirror(problem, axis, end)) return 0;
    double nearest = 1;
    for (const Vec3& site : problem.crystal->basis) nearest = std::min(nearest, site[axis]);
    const Crystal& crystal = *problem.crystal;
    return crystal.size[axis] *
           std::max(crystal.spacing / 2 / crystal.ideal_size[axis] - nearest, 0.0);
}

void read_box(const Node& root, Problem& problem) {
    const Node box = root["box"];
    if (!box.exists() && !problem.crystal)
        box.fail("is missing, and there is no lattice to take it from; give it");
    const Vec3 lower = box.exists() ? read_vector(box["lower"], problem.dimension) : problem.origin;
    const Vec3 upper = box.exists() ? read_vector(box["upper"], problem.dimension)
                                    : problem.origin + problem.crystal->extent();
    problem.boundaries = read_boundaries(root["boundaries"], problem.dimension, "periodic");
    problem.gravity = read_vector(root["gravity"], problem.dimension);
    for (int a = 0; a < problem.dimension; ++a) {
        problem.bounds[a] = {lower[a], upper[a]};
        if (!box.exists())
            problem.bounds[a] = {lower[a] - stand_off(problem, a, 0),
                                 upper[a] + stand_off(problem, a, 1)};
        const bool is_open = problem.boundaries.kinds[a] == Vec<BoundaryKind, 2>{};
        if (!(upper[a] > lower[a]) || (!is_open && upper[a] - lower[a] < problem.law.cutoff)) {
            (box.exists() ? box["upper"] : root["lattice"]["cells"])
                .fail(fmt::format(
                    "the box is {:.6g} wide along {}; make it positive, and at least the cutoff",
                    upper[a] - lower[a], "xyz"[a]));
        }
        if (problem.boundaries.periodic(a) && problem.gravity[a] != 0)
            root["gravity"].fail(
                "would speed the gas up without end along a periodic axis; make that component "
                "zero");
    }
}

/// A piston changes the cells in every step, and a box may be too narrow for a skin.
double usual_skin(const Problem& problem) {
    const double skin = 0.16 * problem.law.cutoff;
    for (int a = 0; a < problem.dimension; ++a) {
        const bool is_open = problem.boundaries.kinds[a] == Vec<BoundaryKind, 2>{};
        if (!is_open && problem.bounds[a][1] - problem.bounds[a][0] < problem.law.cutoff + skin)
            return 0;
    }
    return problem.has(BoundaryKind::kPiston) ? 0 : skin;
}

void check_inside(const Problem& problem, const Vec3& x) {
    for (int a = 0; a < problem.dimension; ++a) {
        const auto [low, high] = problem.bounds[a];
        if ((is_mirror(problem, a, 0) && x[a] <= low) ||
            (is_mirror(problem, a, 1) && x[a] >= high)) {
            throw InputError(fmt::format(
                "{}: box: the point at ({:.6g}) is on a wall or beyond it; move one of them",
                problem.source, fmt::join(x.begin(), x.begin() + problem.dimension, ", ")));
        }
    }
}

}  // namespace

bool Problem::has(BoundaryKind kind) const {
    return std::any_of(boundaries.kinds.begin(), boundaries.kinds.begin() + dimension,
                       [&](const auto& pair) { return pair[0] == kind || pair[1] == kind; });
}

Vec3 Problem::wrapped(Vec3 x) const {
    for (int a = 0; a < dimension; ++a) {
        const auto [low, high] = bounds[a];
        if (boundaries.periodic(a)) x[a] -= (high - low) * std::floor((x[a] - low) / (high - low));
    }
    return x;
}

Problem read_problem(const Node& root) {
    Problem problem;
    problem.source = root.source();
    if (const auto range = at_most_one(root, {"cutoff", "nearest"});
        range && range->name() == "nearest")
        problem.nearest = static_cast<Index>(range->integer());
    problem.historical = root["rule"].text() == "historical";
    if (problem.historical && problem.nearest == 0)
        root["rule"].fail("is a rule for nearest neighbours; give nearest");
    problem.law = read_law(root, problem.nearest == 0);
    problem.damping = root["damping"].number();
    problem.conduction = root["conduction"].number();
    if (problem.nearest > 0 && problem.damping + problem.conduction > 0)
        root[problem.damping > 0 ? "damping" : "conduction"].fail(
            "needs a cutoff; leave it out, or leave out nearest");
    read_points(root, problem);
    if (problem.most_points() * std::max(problem.nearest, 1) > kMostItems)
        root["lattice"]["cells"].fail(
            "one device cannot index so many points and neighbours; give fewer");
    read_box(root, problem);
    problem.skin = usual_skin(problem);
    problem.dt = root["time"]["step"].number();
    return problem;
}

Start start_of(const Problem& problem) {
    Start start;
    const auto add = [&](const Vec3& at) {
        const auto n = static_cast<Index>(start.x.size());
        check_inside(
            problem,
            start.x.emplace_back(problem.wrapped(at + problem.disturbance.displacement_of(n, at))));
        start.v.push_back(problem.disturbance.velocity(at));
    };
    for (Index n = 0; problem.crystal && n < problem.crystal->count(); ++n) {
        const Vec3 at = problem.origin + problem.crystal->position(n);
        if (!problem.where || (*problem.where)(at) != 0) add(at);
    }
    for (const Vec3& at : problem.listed) add(at);
    if (static_cast<Index>(start.x.size()) <= problem.nearest) {
        throw InputError(fmt::format(
            "{}: {}: there are {} points; give more than {}", problem.source,
            problem.nearest > 0 ? "nearest" : "lattice.where", start.x.size(), problem.nearest));
    }
    const std::vector<Vec3> thermal =
        problem.disturbance.thermal_velocities(static_cast<Index>(start.v.size()));
    for (std::size_t n = 0; n < thermal.size(); ++n) start.v[n] = start.v[n] + thermal[n];
    std::vector<Vec3> sorted = start.x;
    std::sort(sorted.begin(), sorted.end());
    if (const auto twin = std::adjacent_find(sorted.begin(), sorted.end()); twin != sorted.end()) {
        throw InputError(
            fmt::format("{}: points: two start at ({:.6g}); move one", problem.source,
                        fmt::join(twin->begin(), twin->begin() + problem.dimension, ", ")));
    }
    return start;
}

}  // namespace ejecta::pair_gas
