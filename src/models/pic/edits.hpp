// The changes that a program can make to a running state. They are worked out on the host.
#pragma once

#include "modelling/given_columns.hpp"
#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {

/// Throws InputError, before any change.
void set_particles(exec::Device& device, Solver& solver, const std::string& material,
                   const GivenColumns& given);
void reverse_velocities(exec::Device& device, Solver& solver);

}  // namespace ejecta::pic
