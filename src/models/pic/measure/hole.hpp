#pragma once

#include "models/pic/measure/workspace.hpp"

namespace ejecta::pic::measure {

/// In metres: that of a circle with the area of the largest hole. NaN if no sheet is there.
[[nodiscard]] double hole_diameter(Workspace& workspace, const SurfaceSettings& settings,
                                   const ParticleAccess& particles);

}  // namespace ejecta::pic::measure
