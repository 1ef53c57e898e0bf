#include "models/pic/output/obstacles.hpp"

#include <fmt/core.h>

namespace ejecta::pic {

NamedValues<Result> obstacle_results(Solver& solver, char separator) {
    const Problem& problem = solver.problem();
    const std::vector<ObstacleLoad> loads = solver.obstacle_loads();
    const double momentum = problem.mass_unit() * problem.units.velocity;
    const double step = solver.state().step * problem.units.time();
    const char* per = std::array{"", "/m", "/m²"}[3 - problem.dimension() - problem.curvature];
    NamedValues<Result> found;
    for (std::size_t n = 0; n < loads.size(); ++n) {
        const auto add = [&](const char* what, int a, double value, const char* unit) {
            found.push_back({fmt::format("{}{}{}_{}", problem.obstacles[n].name, separator, what,
                                         problem.axes[a].name),
                             {value, fmt::format("{}{}", unit, per)}});
        };
        for (int a = 0; a < problem.dimension(); ++a)
            add("force", a, ratio_or_zero(loads[n].in_last_step[a] * momentum, step), "N");
        for (int a = 0; a < problem.dimension(); ++a)
            add("impulse", a, loads[n].impulse[a] * momentum, "N s");
    }
    return found;
}

void add_obstacles(Solver& solver, Mesh& mesh) {
    if (solver.problem().obstacles.empty()) return;
    const std::vector<float> shares = solver.blocked_shares();
    mesh.records.push_back({"obstacle", {{}, {{"", {shares.begin(), shares.end()}}}}});
}

}  // namespace ejecta::pic
