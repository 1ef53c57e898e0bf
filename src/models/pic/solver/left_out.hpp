// In place of instance.hpp, for the solvers that tools/run builds only after the first picture.
#pragma once

#include <sysexits.h>

#include <cstdio>
#include <cstdlib>

#include "exec/device.hpp"

namespace ejecta {
class Archive;
}

namespace ejecta::pic {

class Slabs;
class Solver;
struct Problem;

/// Nothing has been written yet. tools/run knows the status, and finishes the build.
template <exec::DeviceKind Kind, class Real, int D>
std::unique_ptr<Solver> make_solver(exec::Device& /*device*/, const Problem& /*problem*/,
                                    const Slabs& /*slabs*/, Archive* /*saved*/) {
    std::fputs("This run needs the rest of the build, which tools/build makes.\n", stderr);
    std::_Exit(EX_TEMPFAIL);
}

}  // namespace ejecta::pic
