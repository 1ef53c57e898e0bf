#include "models/pic/input/advice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "models/pic/input/start_survey.hpp"

namespace ejecta::pic {
namespace {

using Warnings = std::vector<std::string>;

/// The side of a cube of its volume, in cells.
double width_of(const ListedParticle& particle, const Problem& problem) {
    double cells = particle.mass / particle.density;
    for (int a = 0; a < problem.dimension(); ++a) {
        const GridAxis& axis = problem.axes[a];
        cells /= axis.side(axis.cell_nearest(particle.position[a]));
    }
    if (problem.curvature > 0) {
        cells /= 2 * problem.curvature * std::numbers::pi *
                 std::pow(std::max(particle.position[0], problem.axes[0].side(1) / 2),
                          problem.curvature);
    }
    return std::pow(cells, 1.0 / problem.dimension());
}

void advise_on_listed(const Problem& problem, Warnings& warnings) {
    constexpr double kMostWidth = 1.2;
    constexpr double kMostCoarseShare = 0.25;
    double mass = 0;
    double coarse_mass = 0;
    double widest = 0;
    int overlapped = kVacuum;
    for (const ListedParticle& particle : problem.listed.sample) {
        const double width = width_of(particle, problem);
        mass += particle.mass;
        coarse_mass += width > kMostWidth ? particle.mass : 0;
        widest = std::max(widest, width);
        if (overlapped == kVacuum) overlapped = region_at(problem, particle.position);
    }
    if (coarse_mass > kMostCoarseShare * mass) {
        warnings.push_back(fmt::format(
            "particles: the given ones are coarser than the grid, up to {:.2g} cells apart, so the "
            "cells between them are empty and they will start to move; use fewer cells, or more "
            "particles",
            widest));
    }
    if (overlapped != kVacuum) {
        warnings.push_back(fmt::format(
            "particles: given ones overlap regions.{}, and their mass is added to its own; to have "
            "them alone, set regions=[], or shape the regions round them",
            problem.regions[overlapped].key));
    }
}

void advise_on_classic(const Problem& problem, Warnings& warnings) {
    // Here a front runs a tenth too fast, and an atmosphere's density drifts by 4 %.
    constexpr double kMostContrast = 100;
    std::vector<double> gas;
    int strained = kVacuum;
    for (const RegionState& sample : survey_regions(problem)) {
        if (problem.materials[problem.regions[sample.region].material].eos.solid_volume() == 0)
            gas.push_back(sample.density);
        constexpr double kLeastStrain = 1e-12;
        if (unbacked_energy(problem, sample) >
            square(kLeastStrain) * sample.state.sound_speed_squared)
            strained = sample.region;
    }
    for (const ListedParticle& particle : problem.listed.sample) {
        if (problem.materials[particle.material].eos.solid_volume() == 0)
            gas.push_back(particle.density);
    }
    if (const auto [least, most] = std::minmax_element(gas.begin(), gas.end());
        !gas.empty() && *most > kMostContrast * *least) {
        warnings.push_back(fmt::format(
            R"(scheme: the gas starts over {:g} times as dense in one place as in another. This scheme throws the thin part far too fast, and cannot keep it at rest under gravity; use the scheme "apic")",
            kMostContrast));
    }
    if (strained != kVacuum) {
        warnings.push_back(fmt::format(
            R"(regions.{}: it starts compressed, without the energy of that compression. This scheme then gets its pressure wrong, and its energy may go negative; use the scheme "apic", or give it that specific_internal_energy)",
            problem.regions[strained].key));
    }
    const double least = least_energy(problem.materials);
    if (std::any_of(
            problem.materials.begin(), problem.materials.end(),
            [&](const NamedMaterial& material) { return material.eos.least_energy() != least; })) {
        warnings.emplace_back(
            R"(materials: their energies count from different zeros, and in this scheme a cell has one energy for all; use the scheme "apic")");
    }
}

}  // namespace

std::vector<std::string> advise_on_start(const Problem& problem, const std::string& source) {
    Warnings warnings;
    advise_on_listed(problem, warnings);
    if (problem.scheme != Scheme::kApic) advise_on_classic(problem, warnings);
    for (std::string& warning : warnings) warning.insert(0, source + ": ");
    return warnings;
}

}  // namespace ejecta::pic
