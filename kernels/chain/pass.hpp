// What one pass over the chains is to do: see chain/tile.hpp for how.
#pragma once

#include "chain/tiling.hpp"
#include "exec/kernel.hpp"
#include "force/program.hpp"
#include "force/splitting.hpp"

namespace ejecta::chain {

/// A piston's speed at one kick, and its mean speed in the drift that follows.
struct Stroke {
    double speed;
    double mean_speed;
};

struct EndDrive {
    double pressure = 0;              ///< on a free end
    const Stroke* strokes = nullptr;  ///< of a piston, for each kick of the pass
    Bath bath;
};

/// What acts on the chains from outside.
struct Drives {
    Vec<EndDrive, 2> ends;
    Bath thermostat;
    std::uint32_t seed;
    double tension_at_origin;  ///< that the bond's tensions leave out
};

/// A potential's first and second derivatives. With a tangent, each also gives the next.
template <class Real>
struct Derivatives {
    force::Program<Real> force;
    force::Program<Real> stiffness;
};

template <class Real>
struct Pass {
    Tiling tiling;
    BondIn<Real> bond;
    Derivatives<Real> of_bond;  ///< if present, in place of that law
    Derivatives<Real> of_site;
    int spare_registers;
    force::Splitting<Real> splitting;
    InverseMasses<Real> inverse_masses;
    Drives drives;
    std::int64_t first_step;
    int steps;
    bool with_scratch;
    State<Real> from;
    State<Real> to;
    /// Counts up if a bond may have failed, at any step. A halo's wrong values can raise it too.
    exec::Tally::Word* doubts;
};

}  // namespace ejecta::chain
