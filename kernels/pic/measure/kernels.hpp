// The measures' kernels, which are compiled only once for each device.
#pragma once

#include <variant>

#include "pic/measure/ejecta.hpp"
#include "pic/measure/fragments.hpp"
#include "pic/measure/hole.hpp"
#include "pic/measure/shock.hpp"

namespace ejecta::pic::measure {

using Kernels =
    std::variant<LinkFaces, FlattenForest, DepositFill, MarkEmpty, BoundCavity, MarkRest,
                 SoundCrater, MarkSolid, LookThrough, MarkIntact, StartOccupied, LinkFriends,
                 FlagRoots, KeyByFragment, FlagRuns, SumRuns, CatchEjecta>;
using Sums = std::variant<SumCavity, SumLaunched, SumShocked>;

}  // namespace ejecta::pic::measure
