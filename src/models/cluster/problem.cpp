#include "models/cluster/problem.hpp"

#include <fmt/core.h>

#include <map>

#include "exec/random.hpp"
#include "modelling/schedule.hpp"
#include "modelling/support/size_limits.hpp"
#include "modelling/support/vector_keys.hpp"

namespace ejecta::cluster {
namespace {

using config::integer;
using config::kOptional;
using config::kRequired;
using config::list;
using config::Node;
using config::number;
using config::object;

enum class Chance { kPlace, kVelocity };

void read_listed(const Node& bodies, Problem& problem) {
    std::map<Vec3, std::string> places;
    for (const Node& node : bodies.children()) {
        problem.listed.push_back({node["mass"].number(),
                                  read_vector(node["position"], problem.dimension),
                                  read_vector(node["velocity"], problem.dimension)});
        const auto [other, is_new] = places.emplace(problem.listed.back().x, node.path());
        if (!is_new && problem.softening == 0)
            node["position"].fail(
                fmt::format("is also that of {}; move one, or give a softening", other->second));
    }
}

}  // namespace

std::vector<config::Key> keys() {
    // Far above the distance that stands for none in the kernel.
    const config::Type size = number().at_least(1e-12).at_most(1e15);
    const config::Type vector = vector_of(number().at_least(-1e15).at_most(1e15), 2, 3);
    const config::Type body = object({{"mass", number().above(0), "1", "", "G is 1."},
                                      {"position", vector, kRequired, "", "Where it starts."},
                                      {"velocity", vector, kOptional, "", "By default, at rest."}});
    return {
        {"dimension", integer().at_least(2).at_most(3), "2", "",
         "The force is the inverse square in both."},
        {"bodies",
         config::either({integer().at_least(1).at_most(1e12), list(body).at_least(1).at_most(1e5)}),
         "100", "", "A number to scatter evenly over a disc or ball, or a list."},
        {"total_mass", number().above(0), "1", "", "Of scattered bodies."},
        {"radius", size, "1", "", "Of that disc or ball."},
        {"dispersion", number().at_least(0), "0", "",
         "Of each component of a random velocity, which is added."},
        {"spin", number(), "0", "", "A rigid rotation about z, which is added."},
        {"drift", vector, kOptional, "", "A velocity, which is added."},
        {"ensemble", integer().at_least(1).at_most(1e12), "1", "",
         "The number of clusters, each with its own random numbers."},
        seed_key(),
        {"softening", number().at_least(0).at_most(1e15), "0.02", "",
         "ε: the potential is −1/√(r² + ε²)."},
        {"integrator", config::choice({"verlet", "blanes_moan"}), R"("verlet")", "",
         "Of second or fourth order."},
        {"subsystems",
         object({{"centers", list(number()).at_most(12), "[0, 0.25, 0.5, 0.75]", "", "Along x."},
                 {"radii", list(size).at_most(8), "[0.25, 0.5, 1, 2]", "",
                  "Each goes with each centre."}}),
         "{}", "", "Fixed discs or balls, whose members are watched."},
        time_key(
            {{"step", number().above(0), "0.0005", "", "It must resolve the closest passes."}}),
        output_key({{},
                    {"velocity", "mass", "partner", "radius", "count", "force", "couple",
                     "angular_momentum", "spin", "inertia"}},
                   {}, "100")};
}

Body Problem::body(Index member, Index number) const {
    Body made = listed.empty() ? Body{total_mass / count, {}, {}} : listed[number];
    Vec3 direction{};
    for (int a = 0; a < dimension; ++a) {
        direction[a] = Draw(seed, Chance::kPlace, member, number, a).normal();
        made.v[a] += dispersion * Draw(seed, Chance::kVelocity, member, number, a).normal();
    }
    if (listed.empty())
        made.x = radius *
                 std::pow(Draw(seed, Chance::kPlace, member, number).uniform(), 1.0 / dimension) /
                 norm(direction) * direction;
    made.v = made.v + drift + cross(Vec3{0, 0, spin}, made.x);
    return made;
}

Problem read_problem(const Node& root) {
    Problem problem;
    problem.dimension = static_cast<int>(root["dimension"].integer());
    problem.softening = root["softening"].number();
    if (root["bodies"].is_list()) read_listed(root["bodies"], problem);
    const double count = problem.listed.empty() ? root["bodies"].number()
                                                : static_cast<double>(problem.listed.size());
    if (count * root["ensemble"].number() > kMostItems)
        root["bodies"].fail(fmt::format(
            "one device can index {:.3g} bodies in all; lower it, or ensemble", kMostItems));
    problem.count = static_cast<Index>(count);
    problem.members = static_cast<Index>(root["ensemble"].integer());
    problem.total_mass = root["total_mass"].number();
    problem.radius = root["radius"].number();
    problem.dispersion = root["dispersion"].number();
    problem.spin = root["spin"].number();
    problem.drift = read_vector(root["drift"], problem.dimension);
    problem.seed = static_cast<std::uint32_t>(root["seed"].integer());
    if (root["integrator"].text() != "verlet") problem.integrator = force::Integrator::kBlanesMoan;
    problem.dt = root["time"]["step"].number();
    for (const Node& centre : root["subsystems"]["centers"].children()) {
        for (const Node& radius : root["subsystems"]["radii"].children())
            problem.subsystems.push_back({{centre.number(), 0, 0}, radius.number()});
    }
    return problem;
}

}  // namespace ejecta::cluster
