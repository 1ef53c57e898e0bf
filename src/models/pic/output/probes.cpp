#include "models/pic/output/probes.hpp"

#include <fmt/core.h>

#include <limits>

#include "ejecta/error.hpp"
#include "models/pic/particle_fields.hpp"

namespace ejecta::pic {
namespace {

constexpr double kNoReading = std::numeric_limits<double>::quiet_NaN();

std::vector<Gauge> fixed_gauges(const Problem& problem) {
    std::vector<Gauge> gauges(problem.probes.size());
    for (std::size_t n = 0; n < gauges.size(); ++n)
        gauges[n].position =
            measure::moved({}, problem.probes[n].position, 1 / problem.units.length);
    return gauges;
}

/// For a checkpoint that has only the ids of the particles that are followed.
std::vector<Gauge> gauges_by_search(Solver& solver) {
    const Problem& problem = solver.problem();
    std::vector<Gauge> gauges = fixed_gauges(problem);
    const std::unique_ptr<Readout> readout = solver.readout();
    const std::vector<std::uint64_t> ids = readout->ids(readout->everything());
    auto tracer = solver.state().tracers.begin();
    for (std::size_t n = 0; n < gauges.size(); ++n) {
        if (!problem.probes[n].follows) continue;
        Gauge own{0, *tracer++};
        if (const auto found = std::ranges::find(ids, own.id); found != ids.end()) {
            own.follows = 1;
            for (int a = 0; a < problem.dimension(); ++a)
                own.position[a] = readout->values(readout->everything(), Quantity::kPosition, a,
                                                  1)[found - ids.begin()];
        }
        gauges[n] =
            std::ranges::max(solver.slabs().communicator().gather(own), {}, &Gauge::follows);
        gauges[n].follows = 1;
    }
    return gauges;
}

/// In SI units.
NamedValues<double> readings_of(const Problem& problem, const Gauge& gauge) {
    const eos::Units& units = problem.units;
    NamedValues<double> readings;
    for (int a = 0; a < problem.dimension() && gauge.follows != 0; ++a)
        readings.push_back({problem.axes[a].name, gauge.position[a] * units.length});
    readings.insert(readings.end(), {{"density", gauge.density * units.density},
                                     {"pressure", gauge.pressure * units.pressure()},
                                     {"specific_internal_energy", gauge.energy * units.energy()}});
    for (int a = 0; a < problem.dimension(); ++a)
        readings.push_back(
            {"velocity_" + problem.axes[a].name, gauge.velocity[a] * units.velocity});
    return readings;
}

NamedValues<double> stress_of(const Problem& problem, const Gauge& gauge) {
    NamedValues<double> stress;
    if (!has_solids(problem.materials)) return stress;
    for (const std::string& name : particle_field("stress").components(problem)) {
        const auto n = static_cast<int>(stress.size());
        const double value =
            n < 3 ? deviator_at(gauge.deviator, n, n) - gauge.pressure : gauge.deviator.at(n - 1);
        stress.push_back({"stress_" + name, value * problem.units.pressure()});
    }
    return stress;
}

NamedValues<Result> records_of(const Problem& problem, const Gauge& gauge) {
    const eos::Units& units = problem.units;
    const auto once_read = [&](double value) { return gauge.time >= 0 ? value : kNoReading; };
    return {{"peak_pressure", {once_read(gauge.peak_pressure * units.pressure()), "Pa"}},
            {"peak_time", {once_read(gauge.peak_time * units.time()), "s"}},
            {"impulse", {once_read(gauge.impulse * units.pressure() * units.time()), "Pa s"}}};
}

}  // namespace

void refuse_empty_probe(const Probe& probe, const std::string& source) {
    throw InputError(fmt::format(
        "{}: probes.{}.follow: no particle starts within a cell of it; move it into the material",
        source, probe.name));
}

void Probes::start(Solver& solver, const std::string& source) {
    const Problem& problem = solver.problem();
    if (problem.probes.empty()) return;
    std::vector<Gauge> gauges = fixed_gauges(problem);
    solver.set_gauges(gauges);
    solver.read_gauges();
    const std::vector<Gauge> read = solver.gauges();
    std::vector<std::uint64_t> ids;
    for (std::size_t n = 0; n < gauges.size(); ++n) {
        if (!problem.probes[n].follows) continue;
        if (read[n].density == 0) refuse_empty_probe(problem.probes[n], source);
        gauges[n].follows = 1;
        ids.push_back(gauges[n].id = read[n].id);
    }
    solver.follow(ids);
    solver.set_gauges(gauges);
    solver.read_gauges();
}

void Probes::keep(Solver& solver, Archive& archive) {
    constexpr const char* kGauges = "probes/gauges";
    if (solver.problem().probes.empty()) return;
    archive.keep_or("probes/has_peaks", has_peaks_, 0);
    if (archive.lacks(kGauges)) {
        solver.set_gauges(gauges_by_search(solver));
        solver.read_gauges();
        return;
    }
    std::vector<Gauge> gauges = solver.gauges();
    archive.keep(kGauges, gauges);
    if (archive.restoring()) solver.set_gauges(gauges);
}

// The released columns of all the probes come first, so that they keep their places.
void Probes::add_columns(const Solver& solver, NamedValues<double>& values) const {
    const Problem& problem = solver.problem();
    const std::vector<Gauge> gauges = solver.gauges();
    const auto column = [&](std::size_t n, const std::string& name) {
        return fmt::format("{}.{}", problem.probes[n].name, name);
    };
    const auto add = [&](std::size_t n, const NamedValues<double>& readings) {
        for (const auto& [name, value] : readings)
            values.push_back({column(n, name), gauges[n].is_in_grid != 0 ? value : kNoReading});
    };
    for (std::size_t n = 0; n < gauges.size(); ++n) add(n, readings_of(problem, gauges[n]));
    for (std::size_t n = 0; n < gauges.size() && has_peaks_ != 0; ++n) {
        add(n, stress_of(problem, gauges[n]));
        for (const auto& [name, result] : records_of(problem, gauges[n]))
            values.push_back({column(n, name), result.value});
    }
}

void Probes::add_results(const Solver& solver, NamedValues<Result>& values) const {
    const std::vector<Gauge> gauges = solver.gauges();
    for (std::size_t n = 0; n < gauges.size() && has_peaks_ != 0; ++n) {
        for (const auto& [name, result] : records_of(solver.problem(), gauges[n]))
            values.push_back({fmt::format("{}_{}", solver.problem().probes[n].name, name), result});
    }
}

}  // namespace ejecta::pic
