#include "models/pic/output/diagnosis.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "ejecta/error.hpp"
#include "models/pic/input/advice.hpp"
#include "models/pic/input/ambient.hpp"

namespace ejecta::pic {
namespace {

constexpr double kCollapse = 1e-4;

/// The Courant numbers up to which the schemes were found stable.
double stable_courant(const Problem& problem) { return problem.scheme == Scheme::kApic ? 1.4 : 1; }

std::string place_text(const Problem& problem, const Point& x) {
    std::vector<std::string> parts;
    parts.reserve(problem.axes.size());
    for (int a = 0; a < problem.dimension(); ++a)
        parts.push_back(fmt::format("{} = {:.6g}", problem.axes[a].name, x[a]));
    return fmt::format("{} m", fmt::join(parts, ", "));
}

Point cell_centre(const Problem& problem, Index cell) {
    Point x{};
    for (int a = 0; a < problem.dimension(); ++a) {
        const GridAxis& axis = problem.axes[a];
        x[a] = axis.ruler().position(cell % (axis.cells + 2), 0.5);
        cell /= axis.cells + 2;
    }
    return x;
}

struct Culprit {
    std::string description;
    bool by_flow = false;  ///< rather than by sound
    double signal = -1;
};

/// The particle with the fastest signal, or the first that is not finite.
Culprit find_own_culprit(Solver& solver) {
    const Problem& problem = solver.problem();
    const std::unique_ptr<Readout> readout = solver.readout();
    const Group all = readout->everything();
    const std::vector<std::uint8_t> material = readout->materials();
    const std::vector<double> density =
        readout->values(all, Quantity::kDensity, 0, problem.units.density);
    const std::vector<double> energy =
        readout->values(all, Quantity::kEnergy, 0, problem.units.energy());
    std::vector<double> speed(density.size());
    for (int a = 0; a < problem.dimension(); ++a) {
        const std::vector<double> velocity =
            readout->values(all, Quantity::kVelocity, a, problem.units.velocity);
        for (std::size_t n = 0; n < speed.size(); ++n) speed[n] = std::hypot(speed[n], velocity[n]);
    }
    if (speed.empty()) return {"in a particle that has since left the grid"};

    const auto sound = [&](std::size_t n) {
        return std::sqrt(
            problem.materials[material[n]].eos.at(1 / density[n], energy[n]).sound_speed_squared);
    };
    std::size_t worst = 0;
    double fastest = -1;
    for (std::size_t n = 0; n < speed.size(); ++n) {
        const double signal =
            min(speed[n] + sound(n) + nan_unless_finite(energy[n] + density[n] + 1 / density[n]),
                std::numeric_limits<double>::infinity());
        if (signal <= fastest) continue;
        fastest = signal;
        worst = n;
    }
    Point x{};
    for (int a = 0; a < problem.dimension(); ++a)
        x[a] = readout->values(all, Quantity::kPosition, a, problem.units.length)[worst];
    return {fmt::format("at {}, where particle {} ({}) has density {:.3g} kg/m³, energy {:.3g} "
                        "J/kg, speed {:.3g} m/s and sound speed {:.3g} m/s",
                        place_text(problem, x), readout->ids(all)[worst],
                        problem.materials[material[worst]].name, density[worst], energy[worst],
                        speed[worst], sound(worst)),
            speed[worst] > sound(worst), fastest};
}

Culprit find_culprit(Solver& solver) {
    const Culprit own = find_own_culprit(solver);
    parallel::Communicator& communicator = solver.slabs().communicator();
    const std::vector<double> signals = communicator.gather(own.signal);
    const auto rank = std::max_element(signals.begin(), signals.end()) - signals.begin();
    return {communicator.gather_lists(own.description)[rank],
            communicator.gather(own.by_flow ? 1 : 0)[rank] != 0, signals[rank]};
}

[[noreturn]] void fail(const Solver& solver, std::int64_t step, const std::string& what,
                       const Culprit& culprit, const std::string& cause) {
    throw RunFailure(fmt::format("step {}, t = {:.6g} s: {} {}. {}", step,
                                 solver.state().time * solver.problem().units.time(), what,
                                 culprit.description, cause));
}

std::string likely_cause(const Problem& problem, const std::string& otherwise) {
    if (problem.scheme == Scheme::kRm2628)
        return "The scheme rm2628 is unstable in many flows; use classic or apic";
    return otherwise;
}

std::string cause_of_collapse(const Problem& problem, const Culprit& culprit) {
    const char* cause =
        problem.piston    ? "The piston has probably run out of room; end the run sooner"
        : culprit.by_flow ? "Thin matter is probably being flung by dense matter; refine the grid "
                            "there, or lower time.courant"
                          : "Matter has probably been crushed or heated beyond what its equation "
                            "of state is meant for; check the regions and the material";
    return likely_cause(problem, cause) + ". If such steps are to be expected, lower time.min_step";
}

}  // namespace

std::string seeding_fault(const Problem& problem, const std::vector<RegionFindings>& findings) {
    for (std::size_t n = 0; n < findings.size(); ++n) {
        const auto fault = [&](Index cell, const char* key, const char* complaint,
                               const char* remedy) {
            return fmt::format("regions.{}.{}: {} in the cell at {}; {}", problem.regions[n].key,
                               key, complaint, place_text(problem, cell_centre(problem, cell)),
                               remedy);
        };
        const RegionFindings& found = findings[n];
        if (found.bad_density != 0) {
            return fault(found.bad_density, "density", "is not finite and positive",
                         "change the expression, or leave vacuum with `where`");
        }
        if (found.bad_velocity != 0)
            return fault(found.bad_velocity, "velocity", "is not finite", "change the expression");
        if (found.bad_heat == 0) continue;
        if (problem.regions[n].heat_kind == Region::Heat::kPressure) {
            return fault(found.bad_heat, "pressure",
                         "is not one that the material can have at its density",
                         "raise it to at least the pressure when cold, or leave it out");
        }
        const bool is_temperature = problem.regions[n].heat_kind == Region::Heat::kTemperature;
        return fault(found.bad_heat, is_temperature ? "temperature" : "specific_internal_energy",
                     "is negative or not finite", "give one that the material can have");
    }
    return "";
}

std::vector<std::string> check_seeding(const std::string& source, const Problem& problem,
                                       const std::vector<RegionFindings>& findings) {
    if (const std::string fault = seeding_fault(problem, findings); !fault.empty())
        throw InputError(source + ": " + fault);
    std::vector<std::string> warnings = side_warnings(problem, source);
    warnings.insert(warnings.begin(), problem.warnings.begin(), problem.warnings.end());
    const std::vector<std::string> advice = advise_on_start(problem, source);
    warnings.insert(warnings.end(), advice.begin(), advice.end());
    if (problem.has_empty_file) warnings.push_back(source + ": particles.file holds no particle");
    std::vector<int> empty;
    for (std::size_t n = 0; n < findings.size(); ++n) {
        const Region& region = problem.regions[n];
        if (findings[n].has_particles == 0 && !region.is_obstacle() && !region.is_boulder)
            empty.push_back(region.key);
    }
    constexpr std::size_t kMostNamed = 5;
    for (std::size_t n = 0; n < std::min(empty.size(), kMostNamed); ++n) {
        warnings.push_back(
            fmt::format("{}: regions.{} holds no particle: it is outside the grid, too small, or "
                        "covered by later regions",
                        source, empty[n]));
    }
    if (empty.size() > kMostNamed)
        warnings.back() += fmt::format("; nor do {} more", empty.size() - kMostNamed);
    return warnings;
}

void Watchdog::report_not_finite(Solver& solver, std::int64_t step) {
    const Problem& problem = solver.problem();
    fail(solver, step, "the flow is not finite", find_culprit(solver),
         likely_cause(problem, problem.mixed_precision
                                   ? "The densities or energies probably span too much for single "
                                     "precision; use precision double"
                                   : "The densities or energies probably span too much, or the "
                                     "step is too long; check the regions, or lower time.courant"));
}

void Watchdog::set_bounds(const Problem& problem, Stretch& stretch) const {
    constexpr double kSooner = 1 - 1e-9;  // than `check`, however the two round
    const double unit = problem.units.time();
    stretch.longest_step = longest_step_ / unit;
    if (problem.fixed_step > 0) {
        stretch.fastest_signal = kSooner * stable_courant(problem) * problem.least_spacing() /
                                 problem.fixed_step / problem.units.velocity;
        return;
    }
    stretch.fastest_signal = std::numeric_limits<double>::max();
    stretch.least_step = problem.least_step / unit;
    stretch.least_share_of_longest = problem.least_step > 0 ? 0 : kCollapse;
}

void Watchdog::note(const Problem& problem, const Advance& advance) {
    if (problem.fixed_step == 0)
        longest_step_ = std::max(longest_step_, advance.longest_step * problem.units.time());
}

void Watchdog::check(Solver& solver, std::int64_t step) {
    const Problem& problem = solver.problem();
    const SolverState& state = solver.state();
    if (!std::isfinite(state.signal_speed)) report_not_finite(solver, step);

    if (problem.fixed_step > 0) {
        const double speed =
            std::max(state.signal_speed, std::abs(state.piston.speed)) * problem.units.velocity;
        const double crossing = problem.least_spacing() / speed;
        if (problem.fixed_step <= stable_courant(problem) * crossing) return;
        fail(
            solver, step,
            fmt::format("a signal crosses {:.3g} cells in one step", problem.fixed_step / crossing),
            find_culprit(solver),
            fmt::format("time.step is too large; lower it to {:.2g} or less, or remove it to have "
                        "the step chosen",
                        problem.courant * crossing));
    }

    const double allowed = state.allowed_step * problem.units.time();
    const double least = problem.least_step > 0 ? problem.least_step : kCollapse * longest_step_;
    if (step == 0 || (allowed >= least && state.time + state.allowed_step > state.time)) return;
    const Culprit culprit = find_culprit(solver);
    fail(solver, step,
         fmt::format("the time step has collapsed to {:.3g} s, from {:.3g} s,", allowed,
                     longest_step_),
         culprit, cause_of_collapse(problem, culprit));
}

}  // namespace ejecta::pic
