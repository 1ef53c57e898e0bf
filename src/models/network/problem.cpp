#include "models/network/problem.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "ejecta/error.hpp"
#include "modelling/schedule.hpp"

namespace ejecta::network {
namespace {

using config::kOptional;
using config::Node;
using config::number;

/// Of one site: to its nearest neighbours in the ideal lattice, and to the next if it is braced.
std::vector<Link> links_of(const Problem& problem, Index site, const Node& root) {
    const Crystal& crystal = problem.crystal;
    const Node law = root["force"];
    const bool hooke = law["law"].text() == "hooke";
    std::vector<Link> links;
    for (Index n = 0; n < 9 * crystal.sites(); ++n) {
        Link link{{n % 3 - 1, n / 3 % 3 - 1}, n / 9, {}, 0, 1, 0};
        const Vec3 shares = Vec3{1.0 * link.cells_away[0], 1.0 * link.cells_away[1], 0} +
                            crystal.basis[link.site] - crystal.basis[site];
        const auto span_in = [&](const Vec3& size) {
            return Vec2{shares[0] * size[0], shares[1] * size[1]};
        };
        const double distance = norm(span_in(crystal.ideal_size)) / crystal.spacing;
        if (distance == 0 || distance > (crystal.kind == "braced" ? 1.5 : 1.1)) continue;
        link.span = span_in(crystal.size);
        link.span[0] += problem.shear * link.span[1];
        if (hooke) link.rest = norm(span_in(crystal.rest_size));
        if (distance > 1.1)
            link.strength = law["diagonal_share"].defaults_to(hooke ? 0.5 : 1).number();
        link.damping = root["relaxation_time"].number() * link.strength *
                       problem.bond.stiffness(norm(link.span) - link.rest);
        links.push_back(link);
    }
    std::sort(links.begin(), links.end(), [](const Link& a, const Link& b) {
        return std::atan2(a.span[1], a.span[0]) < std::atan2(b.span[1], b.span[0]);
    });
    return links;
}

force::Bond<double> read_bond(const Node& law) {
    if (law["law"].text() == "hooke")
        return force::Bond<double>(force::Fpu<double>{law["stiffness"].number(), 0, 0});
    return force::Bond<double>(
        force::Power<double>{law["strength"].number(), law["exponent"].number()});
}

}  // namespace

std::vector<config::Key> keys() {
    const config::Key diagonal{"diagonal_share", number().at_least(0), kOptional, "",
                               "Multiplies the force of a braced lattice's diagonals. By default "
                               "0.5 for Hooke's law, which is isotropic, and else 1."};
    std::vector<config::Key> all{
        crystal_key({"square", "braced", "triangular", "hexagonal"}, config::kRequired,
                    {{"shear", number(), "0", "", "Imposed: x gains this times y."}}),
        {"force",
         config::tagged("law",
                        {option_key("hooke", "Slack in the unstrained lattice.",
                                    {{"stiffness", number().above(0), "1", "", "K."}, diagonal}),
                         option_key("power", "A repulsion of α r^−δ.",
                                    {{"strength", number().above(0), "1", "", "α."},
                                     {"exponent", number().above(0), "5", "",
                                      "δ. Below 3, a triangular lattice buckles."},
                                     diagonal})}),
         R"({"law": "hooke"})", "", "Along each link."},
        {"relaxation_time", number().at_least(0), "0", "",
         "τ: each link has a dashpot of this times its stiffness."},
        boundaries_key(2, true, "periodic")};
    for (const config::Key& key : disturbance_keys(2)) all.push_back(key);
    all.push_back(time_key(
        {{"step", number().above(0), kOptional, "",
          "By default about 0.2 over the highest frequency, or less for stiff dashpots."}}));
    all.push_back(output_key({{}, {"displacement", "velocity", "mass", "heat"}}));
    return all;
}

Vec3 Problem::rest_position(Index node) const {
    const Vec3 x = crystal.position(node);
    return {x[0] + shear * x[1], x[1], 0};
}

Net Problem::net(const Link* placed_links, Vec2* u) const {
    return {{crystal.cells[0], crystal.cells[1]},
            {boundaries.periodic(0), boundaries.periodic(1)},
            crystal.sites(),
            static_cast<Index>(links.size()) / crystal.sites(),
            placed_links,
            bond,
            mass,
            u};
}

Problem read_problem(const Node& root) {
    Problem problem{root.source(),
                    read_crystal(root["lattice"]),
                    root["lattice"]["shear"].number(),
                    read_bond(root["force"]),
                    root["mass"].number(),
                    read_boundaries(root["boundaries"], 2, "periodic"),
                    read_disturbance(root, 2)};
    double stiffness = 0;
    for (Index site = 0; site < problem.crystal.sites(); ++site) {
        for (const Link& link : links_of(problem, site, root)) {
            problem.links.push_back(link);
            stiffness += link.strength * problem.bond.stiffness(norm(link.span) - link.rest) /
                         problem.crystal.sites();
        }
    }
    const double squared = stiffness / problem.mass;  // of the highest frequency, nearly
    const double usual =
        std::min(0.2 / std::sqrt(squared), 0.5 / (root["relaxation_time"].number() * squared));
    if (!std::isnormal(usual))
        root["force"].fail("its stiffness at this spacing is out of range; use units nearer one");
    problem.dt = root["time"]["step"].defaults_to(fmt::format("{:.1g}", usual)).number();
    return problem;
}

Start start_of(const Problem& problem) {
    Start start;
    const std::vector<Vec3> thermal =
        problem.disturbance.thermal_velocities(problem.crystal.count());
    for (Index n = 0; n < problem.crystal.count(); ++n) {
        const Vec3 u = problem.disturbance.displacement_of(n, problem.rest_position(n));
        const Vec3 v = problem.disturbance.velocity(problem.rest_position(n)) + thermal[n];
        start.u.push_back({u[0], u[1]});
        start.v.push_back({v[0], v[1]});
    }
    const Net net = problem.net(problem.links.data(), start.u.data());
    for (Index n = 0; n < problem.crystal.count(); ++n) {
        net.each_link(n, [&](const Link& /*link*/, Index other, const Vec2& apart) {
            if (norm(apart) > 1e-12 * problem.crystal.spacing) return;
            throw InputError(
                fmt::format("{}: initial.displacement: the spring from node {} to node {} has no "
                            "length; move them less",
                            problem.source, n, other));
        });
    }
    return start;
}

}  // namespace ejecta::network
