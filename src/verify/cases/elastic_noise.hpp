#pragma once

#include "verify/harness.hpp"

namespace ejecta::verify {

struct NoiseTrial {
    int dimension;
    int placings;  ///< of each body
    int steps;
    Settings settings{};
};

/// Shakes elastic balls, boxes, sheets and chips, each turned and shifted at random, and expects
/// their stress to die away.
void shake_bodies(Harness& harness, const NoiseTrial& trial);

}  // namespace ejecta::verify
