#pragma once

#include "models/pic/measure/workspace.hpp"

namespace ejecta::pic::measure {

/// Adds their values, and on the root their listing, heaviest first.
void find_fragments(Workspace& workspace, const FragmentSettings& settings,
                    const ParticleAccess& particles, Results& results);

}  // namespace ejecta::pic::measure
