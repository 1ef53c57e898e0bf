#pragma once

#include "exec/portable.hpp"

namespace ejecta::pic {

/// How far a particle's move depends on other particles: a row each for the deposit, the viscous
/// stress, the two sharpenings and the transfer back.
inline constexpr Index kWideHaloRows = 5;

}  // namespace ejecta::pic
