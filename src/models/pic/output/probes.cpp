#include "models/pic/output/probes.hpp"

#include <fmt/core.h>

#include <limits>

#include "ejecta/error.hpp"

namespace ejecta::pic {
namespace {

std::vector<Reading> read_starting_points(Readout& readout, const Problem& problem) {
    std::vector<Point> points;
    for (const Probe& probe : problem.probes) {
        for (double& x : points.emplace_back(probe.position)) x /= problem.units.length;
    }
    return readout.read_points(points);
}

}  // namespace

void refuse_empty_probe(const Probe& probe, const std::string& source) {
    throw InputError(fmt::format(
        "{}: probes.{}.follow: no particle starts within a cell of it; move it into the material",
        source, probe.name));
}

void attach_tracers(Solver& solver, const std::string& source) {
    const Problem& problem = solver.problem();
    if (problem.probes.empty()) return;
    const std::vector<Reading> readings = read_starting_points(*solver.readout(), problem);
    std::vector<std::uint64_t> ids;
    for (std::size_t n = 0; n < readings.size(); ++n) {
        if (!problem.probes[n].follows) continue;
        if (readings[n].density == 0) refuse_empty_probe(problem.probes[n], source);
        ids.push_back(readings[n].nearest_id);
    }
    solver.follow(ids);
}

void read_probes(Solver& solver, NamedValues<double>& values) {
    const Problem& problem = solver.problem();
    if (problem.probes.empty()) return;
    const std::unique_ptr<Readout> readout = solver.readout();
    const std::vector<Reading> fixed = read_starting_points(*readout, problem);
    const std::vector<Reading> followed = readout->read_tracers();
    auto next_followed = followed.begin();
    for (std::size_t n = 0; n < fixed.size(); ++n) {
        const Probe& probe = problem.probes[n];
        const Reading& reading = probe.follows ? *next_followed++ : fixed[n];
        const auto add = [&](const std::string& quantity, double value) {
            values.push_back({fmt::format("{}.{}", probe.name, quantity),
                              reading.found ? value : std::numeric_limits<double>::quiet_NaN()});
        };
        const eos::Units& units = problem.units;
        for (int a = 0; a < problem.dimension() && probe.follows; ++a) {
            add(problem.axes[a].name, reading.position[a] * units.length);
        }
        add("density", reading.density * units.density);
        add("pressure", reading.pressure * units.pressure());
        add("specific_internal_energy", reading.energy * units.energy());
        for (int a = 0; a < problem.dimension(); ++a) {
            add("velocity_" + problem.axes[a].name, reading.velocity[a] * units.velocity);
        }
    }
}

}  // namespace ejecta::pic
