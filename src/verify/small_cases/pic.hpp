// Small, lopsided problems that between them reach every kernel.
#pragma once

#include <string>

#include "verify/small_cases/settings.hpp"

namespace ejecta::small_cases {

/// For each scheme and geometry: two gases in rectangular cells, with a hot spot, a vacuum, shear,
/// gravity, and walls, open and periodic sides.
[[nodiscard]] NamedValues<Configuration> gas_cases();

/// For each scheme: iron striking aluminium hard enough to vaporise some, in 2D and in 3D.
[[nodiscard]] NamedValues<Configuration> metal_cases();

/// For each scheme: an inflow side, a piston, and two grid changes.
[[nodiscard]] NamedValues<Configuration> driven_cases();

/// For each scheme: the gases on graded shells, rings and boxes.
[[nodiscard]] NamedValues<Configuration> graded_cases();

/// The gases, with absorbing and outflow sides that they enter and leave by.
[[nodiscard]] NamedValues<Configuration> non_reflecting_cases();

/// Solids in every geometry: they yield, melt, spall, split, and meet gas, fluids and every side.
[[nodiscard]] NamedValues<Configuration> solid_cases();
/// Bodies that meet, rigid sides, obstacles, and sides that vary.
[[nodiscard]] NamedValues<Configuration> contact_cases();

/// Pores, friction, flaws, an explosive and a table, side by side.
[[nodiscard]] NamedValues<Configuration> rock_cases();

/// Affine particles that split until they have to merge.
[[nodiscard]] Configuration stretching_case();

[[nodiscard]] NamedValues<Configuration> all_cases();

/// In each dimension, what reaches the kernels that `all_cases` leaves out there.
[[nodiscard]] NamedValues<Configuration> rare_kernel_cases();

/// Quick impacts in rings, a plane and a box, with every measure and both kinds of probe.
[[nodiscard]] NamedValues<Configuration> measured_cases();

/// Metal that strikes metal through air, so that pressures relax.
[[nodiscard]] Configuration two_phase_case();

}  // namespace ejecta::small_cases
