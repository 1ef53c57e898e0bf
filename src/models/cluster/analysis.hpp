// What is read off the clusters, on the host.
#pragma once

#include "modelling/support/simple_plan.hpp"
#include "models/cluster/problem.hpp"

namespace ejecta::cluster {

struct Subsystem {
    double count = 0;
    Vec3 force{};
    Vec3 couple{};            ///< about the ball's centre
    Vec3 angular_momentum{};  ///< likewise
    Vec3 spin{};              ///< about its members' own centre of mass
    double inertia = 0;       ///< about the z axis through that
};

struct Groups {
    double binaries = 0;
    double triples = 0;
};

struct Analysis {
    const Problem& problem;
    std::vector<double> mass;
    std::vector<Vec3> x;
    std::vector<Vec3> v;
    std::vector<Vec3> a;
    std::vector<Surroundings> surroundings;

    [[nodiscard]] Totals totals(Index member) const;
    [[nodiscard]] Subsystem subsystem(Index member, const Ball& ball) const;
    [[nodiscard]] Groups groups(Index member) const;
    /// The other body of its binary, or -1.
    [[nodiscard]] Index partner(Index body) const;
};

}  // namespace ejecta::cluster
