#include "exact/match_exact.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "config/document.hpp"
#include "exact/match_layers.hpp"

namespace ejecta::exact {
namespace {

struct GasParticle {
    std::vector<double> position;
    FlowState state;
    double gamma;
    double mass;
    double energy;
};

std::vector<GasParticle> gas_particles(const Configuration& configuration,
                                       const Snapshot& snapshot) {
    const config::Document document(configuration.json(), "");
    std::vector<GasParticle> particles;
    for (const auto& [name, species] : snapshot.species) {
        if (species.ids.empty()) continue;
        const config::Node material = document.root()["materials"][name];
        if (material.is_text() || material["eos"].text() != "ideal_gas") {
            refuse(configuration, "the solution is for ideal gases; change the material " + name);
        }
        const double gamma = material["gamma"].number();
        const NamedValues<Record>& records = species.records;
        for (std::size_t n = 0; n < species.ids.size(); ++n) {
            const auto value = [&](const char* record) {
                return records.get(record).components[0].value[n];
            };
            particles.push_back({{},
                                 {value("density"), value("velocity"), value("pressure")},
                                 gamma,
                                 value("mass"),
                                 value("specific_internal_energy")});
            for (const auto& axis : records.get("position").components)
                particles.back().position.push_back(axis.value[n]);
        }
    }
    if (particles.empty()) refuse(configuration, "there are no particles; add a region");
    return particles;
}

/// Only the affine scheme's particles show the regions' own states, right up to their edges.
Simulation affine_twin(const Configuration& configuration) {
    return Simulation(Configuration(configuration).set("scheme", "apic").set("precision", "double"),
                      {"cpu", 0});
}

double upper_end(const Axis& axis) { return axis.edge(axis.cells); }

/// The power of the radius in a volume.
int curvature_of(const Configuration& configuration) {
    const config::Document document(configuration.resolved().json(), configuration.source());
    const std::string geometry = document.root()["grid"]["geometry"].text();
    return geometry == "cartesian" ? 0 : geometry == "spherical" ? 2 : 1;
}

double half_length(const GasParticle& particle) {
    return particle.mass / particle.state.density / 2;
}

}  // namespace

double ShockTube::error(const Snapshot& snapshot) const {
    return l1_error(cells_of(snapshot.mesh.value(), "density"),
                    [&](double x) { return density(x, snapshot.progress.time); });
}

double ShockTube::relative_error(const Snapshot& snapshot) const {
    return error(snapshot) /
           l1_error(cells_of(snapshot.mesh.value(), "density"), [](double /*x*/) { return 0.0; });
}

ShockTube match_shock_tube(const Configuration& configuration) {
    if (has_layers(configuration)) return layered_tube(configuration);
    const Snapshot start = affine_twin(configuration).snapshot();
    const std::vector<Axis>& axes = start.mesh.value().axes;
    if (axes.size() != 1)
        refuse(configuration, "a shock tube has one dimension; give grid.cells one value");
    if (curvature_of(configuration) > 0)
        refuse(configuration, R"(a shock tube is straight; give grid.geometry "cartesian")");
    std::vector<GasParticle> gas = gas_particles(configuration, start);
    std::sort(gas.begin(), gas.end(),
              [](const auto& a, const auto& b) { return a.position < b.position; });
    const auto differ = [](const GasParticle& a, const GasParticle& b) {
        return a.state.density != b.state.density || a.state.velocity != b.state.velocity ||
               a.state.pressure != b.state.pressure || a.gamma != b.gamma;
    };

    const auto jump = std::adjacent_find(gas.begin(), gas.end(), differ);
    const double left_end = gas.front().position[0] - half_length(gas.front());
    const double right_end = gas.back().position[0] + half_length(gas.back());
    const bool vacuum_left = left_end > axes[0].edge(1);
    const bool vacuum_right = right_end < axes[0].edge(axes[0].cells - 1);
    const bool one_jump = jump == gas.end()
                              ? vacuum_left != vacuum_right
                              : !vacuum_left && !vacuum_right &&
                                    std::adjacent_find(jump + 1, gas.end(), differ) == gas.end();
    if (!one_jump)
        refuse(configuration,
               "this is not a shock tube; give two uniform states, or one beside a vacuum");
    return {{vacuum_left ? FlowState{} : gas.front().state,
             vacuum_right ? FlowState{} : gas.back().state, gas.front().gamma, gas.back().gamma},
            vacuum_left    ? left_end
            : vacuum_right ? right_end
                           : jump->position[0] + half_length(*jump)};
}

double Blast::error(const Snapshot& snapshot, const std::vector<double>& direction) const {
    // The few particles of the hot core can make pressure spots there, but the shell is densest.
    const Mesh& mesh = snapshot.mesh.value();
    const Profile density = ray(mesh, "density", centre, direction);
    const Profile shell =
        ray(mesh, "pressure", centre, direction)
            .between(0.8 * density.last_crossing(density.peak()), density.distance.back());
    return shell.front() / solution.shock_radius(snapshot.progress.time) - 1;
}

Blast match_blast(const Configuration& configuration) {
    if (has_layers(configuration)) return layered_blast(configuration);
    const Snapshot start = affine_twin(configuration).snapshot();
    const Mesh& mesh = start.mesh.value();
    std::vector<GasParticle> hot = gas_particles(configuration, start);
    const auto [coldest, hottest] = std::minmax_element(
        hot.begin(), hot.end(), [](const auto& a, const auto& b) { return a.energy < b.energy; });
    const GasParticle ambient = *coldest;
    constexpr double kStrong = 100;
    if (hottest->energy <= kStrong * ambient.energy)
        refuse(configuration,
               "this is not a strong blast; give one small region far more energy than the rest");
    std::erase_if(hot, [&](const GasParticle& p) { return p.energy <= 2 * ambient.energy; });

    double energy = 0;
    for (const GasParticle& p : hot) energy += p.mass * p.energy;
    const std::size_t axes = mesh.axes.size();
    std::vector<double> centre(axes);
    std::vector<double> diagonal(axes, 1);
    NamedValues<std::vector<double>> directions;
    for (std::size_t a = 0; a < axes; ++a) {
        const Axis& axis = mesh.axes[a];
        const auto [low, high] = std::minmax_element(
            hot.begin(), hot.end(),
            [&](const auto& p, const auto& q) { return p.position[a] < q.position[a]; });
        const bool at_low = low->position[a] < axis.edge(1);
        const bool at_high = high->position[a] > axis.edge(axis.cells - 1);
        if ((at_low && at_high) || (axis.name == "r" && !at_low)) {
            refuse(configuration,
                   "the hot region is not a point; make it smaller, and put it on the axis if "
                   "there is one");
        }
        centre[a] = at_low    ? axis.lower
                    : at_high ? upper_end(axis)
                              : (low->position[a] + high->position[a]) / 2;
        if ((at_low || at_high) && axis.name != "r") energy *= 2;
        if (at_high) diagonal[a] = -1;
        directions.push_back({axis.name, std::vector<double>(axes)});
        directions.back().value[a] = diagonal[a];
    }
    if (axes > 1) directions.push_back({"the diagonal", diagonal});
    return {{static_cast<int>(axes) + curvature_of(configuration), ambient.gamma, energy,
             ambient.state.density},
            centre,
            directions};
}

std::function<double(Simulation&)> exact_error_of(const Configuration& resolved) {
    const config::Document document(resolved.json(), resolved.source());
    const config::Node exact = document.root()["exact"];
    if (!exact.exists()) return {};
    if (exact["solution"].text() == "riemann") {
        return [tube = match_shock_tube(resolved)](Simulation& end) {
            return tube.relative_error(end.snapshot(false));
        };
    }
    return [blast = match_blast(resolved)](Simulation& end) {
        const Snapshot snapshot = end.snapshot(false);
        double worst = 0;
        for (const auto& direction : blast.directions) {
            const double error = std::abs(blast.error(snapshot, direction.value));
            if (!(error <= worst)) worst = error;
        }
        return worst;
    };
}

}  // namespace ejecta::exact
