// Only the program has this, so that the library and the Python module need no MPI.
#pragma once

#include <memory>

#include "parallel/communicator.hpp"

namespace ejecta::parallel {

/// The communicator of the processes that mpirun or srun started with this one; null if there are
/// no others that MPI can reach. In a build without MPI, it throws InputError under mpirun.
[[nodiscard]] std::unique_ptr<Communicator> join_mpi_world();

/// The library's name and version, or "none".
[[nodiscard]] std::string describe_mpi();

}  // namespace ejecta::parallel
