#include "ejecta/error.hpp"
#include "parallel/environment.hpp"
#include "parallel/launch.hpp"

namespace ejecta::parallel {

std::unique_ptr<Communicator> join_mpi_world() {
    const std::string_view size = launcher_variable("OMPI_COMM_WORLD_SIZE");
    if (size.empty() || size == "1") return nullptr;
    throw InputError(
        "this build has no MPI, so mpirun cannot split the run; install libopenmpi-dev and build "
        "again, or run it without mpirun");
}

std::string describe_mpi() { return "none"; }

}  // namespace ejecta::parallel
