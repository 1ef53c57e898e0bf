#include "models/pic/measure/shock.hpp"

#include <fmt/core.h>

#include "models/pic/decomposition/joint_sums.hpp"

namespace ejecta::pic::measure {
namespace {

constexpr double kNoLimit = std::numeric_limits<double>::infinity();

/// In the largest unit of which it is a whole number.
std::string pressure_in_name(double pressure) {
    for (const auto& [size, unit] : {std::pair(1e9, "GPa"), {1e6, "MPa"}, {1e3, "kPa"}}) {
        if (std::fmod(pressure, size) == 0) return fmt::format("{:.0f}{}", pressure / size, unit);
    }
    return fmt::format("{}Pa", pressure);
}

PhaseLimits limits_of(const Problem& problem, const ShockSettings& settings, std::size_t number) {
    const NamedMaterial& material = problem.materials[number];
    const eos::Units& units = problem.units;
    const bool has_own_state = problem.scheme == Scheme::kApic && material.eos.solid_volume() > 0;
    const Thermal<double> thermal = material.thermal.in<double>(units);
    return {settings.melting_pressures[number] / units.pressure(),
            settings.vaporising_pressures[number] / units.pressure(),
            has_own_state ? material.eos.vapour_energy() / units.energy() : kNoLimit,
            has_own_state && thermal.melts() ? thermal.energy_at(0, thermal.melt_curve.at(0.0))
                                             : kNoLimit,
            material.eos.solid_volume() / material.porosity.distension *
                units.density,  // hot pores are shut
            thermal};
}

}  // namespace

ShockTally::ShockTally(Workspace& workspace, const ShockSettings& settings)
    : workspace_(workspace),
      names_(SumShocked::kFirstPressure),
      pressures_(SumShocked::kFirstPressure) {
    const Problem& problem = workspace.problem();
    std::vector<PhaseLimits> limits;
    for (std::size_t n = 0; n < problem.materials.size(); ++n) {
        const PhaseLimits& own = limits.emplace_back(limits_of(problem, settings, n));
        if (std::min(own.melting_pressure, own.least_melt_energy) < kNoLimit)
            names_[0] = "melted_mass";
        if (std::min(own.vaporising_pressure, own.vapour_energy) < kNoLimit)
            names_[1] = "vaporised_mass";
    }
    for (const double pressure : settings.pressures) {
        names_.push_back("mass_above_" + pressure_in_name(pressure));
        pressures_.push_back(pressure / problem.units.pressure());
    }
    pressures_.resize(std::size_t{SumShocked::kTerms} *
                          groups_of(SumShocked::kTerms, static_cast<Index>(names_.size())),
                      kNoLimit);
    limits_ = {workspace.device(), limits};
    departed_ = {workspace.device(), pressures_.size()};
    sums_ = {workspace.device(), pressures_.size()};
}

void ShockTally::add_sums(const ParticleAccess& particles, const Index* list,
                          const exec::Live& items, exec::ReproducibleSum* sums) {
    for (std::size_t first = 0; first < pressures_.size(); first += SumShocked::kTerms) {
        SumShocked kernel{workspace_.view(particles), {list}, limits_.data(), {}, first == 0};
        std::copy_n(&pressures_[first], SumShocked::kTerms, kernel.pressures.begin());
        workspace_.add_sums(items, kernel, sums + first);
    }
}

void ShockTally::before_removal(const ParticleAccess& particles, const Index* list,
                                const exec::Live& places) {
    add_sums(particles, list, places, departed_.data());
}

void ShockTally::add_values(const ParticleAccess& particles, NamedValues<Result>& values) {
    const Problem& problem = workspace_.problem();
    workspace_.device().copy(sums_.data(), departed_.data(),
                             sums_.size() * sizeof(exec::ReproducibleSum));
    add_sums(particles, nullptr, {nullptr, particles.slots}, sums_.data());
    const std::vector<exec::ReproducibleSum> sums = joint_sums(workspace_.ranks(), sums_);
    for (std::size_t n = 0; n < names_.size(); ++n) {
        if (!names_[n].empty())
            values.push_back(
                {names_[n],
                 {sums[n].total().value() * problem.mass_unit(), mass_unit_of(problem)}});
    }
}

void ShockTally::keep(Archive& archive) {
    keep_joint_sums(archive, "measure/departed_shocked", workspace_.ranks(), departed_);
}

}  // namespace ejecta::pic::measure
