#pragma once

#include "models/model.hpp"

namespace ejecta::pic {

/// Particle-in-cell hydrodynamics.
[[nodiscard]] ModelKind model_kind();

}  // namespace ejecta::pic
