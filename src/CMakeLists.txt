# The registry: each has its folder here and in kernels/.
set(models pic chain dashpot quanta quad_fluid network pair_gas billow cluster field_lines)

set(instances)     # the sources that are compiled for each device, and with full optimisation
set(registrations)
foreach(model IN LISTS models)
  include(models/${model}/kernels.cmake)
  string(APPEND registrations "EJECTA_MODEL(${model})\n")
endforeach()
file(CONFIGURE OUTPUT embedded/models.inc CONTENT "@registrations@" @ONLY)
file(GLOB unregistered RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/models" CONFIGURE_DEPENDS models/[a-z]*)
list(REMOVE_ITEM unregistered ${models})
if(unregistered)
  message(FATAL_ERROR "Add ${unregistered} to the list of models in src/CMakeLists.txt")
endif()

file(GLOB_RECURSE sources RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS [a-z]*.cpp)
list(FILTER sources EXCLUDE REGEX "^(cli|python)/|^parallel/(mpi_communicator|no_mpi)")
list(REMOVE_ITEM sources ${instances})
add_library(ejecta STATIC ${sources})
add_library(ejecta::ejecta ALIAS ejecta)
ejecta_add_backends(ejecta ${instances} ../kernels/exec/cpu/cpu.cpp ../kernels/exec/cpu/rebin.cpp)
target_include_directories(ejecta PUBLIC .)
target_link_libraries(ejecta
  PUBLIC ejecta_kernels fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE Eigen3::Eigen HDF5::HDF5 muparser::muparser Threads::Threads ZLIB::ZLIB)
target_compile_features(ejecta PUBLIC cxx_std_20)
ejecta_embed(ejecta "${CMAKE_CURRENT_BINARY_DIR}/embedded")
set_property(SOURCE run/build.cpp PROPERTY COMPILE_DEFINITIONS EJECTA_VERSION="${PROJECT_VERSION}"
  EJECTA_CPU_ARCH="${EJECTA_CPU_ARCH}")
ejecta_way_between(to_python "${CMAKE_INSTALL_BINDIR}" "${python_folder}")
set_property(SOURCE run/plot.cpp PROPERTY COMPILE_DEFINITIONS
  EJECTA_SOURCE_DIR="${PROJECT_SOURCE_DIR}" EJECTA_INSTALLED_PYTHON="${to_python}")

add_library(ejecta_commands OBJECT cli/main.cpp cli/runs.cpp)
target_link_libraries(ejecta_commands PUBLIC ejecta PRIVATE CLI11::CLI11)
if(MPI_C_FOUND AND EJECTA_MPI)
  target_sources(ejecta_commands PRIVATE parallel/mpi_communicator.cpp)
  target_link_libraries(ejecta_commands PUBLIC MPI::MPI_C)
  set_property(SOURCE parallel/mpi_communicator.cpp PROPERTY COMPILE_DEFINITIONS OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
else()
  target_sources(ejecta_commands PRIVATE parallel/no_mpi.cpp)
endif()
ejecta_optimise_lightly(ejecta ejecta_commands)
ejecta_join_by_folder(ejecta io/hdf5.cpp io/table_csv.cpp verify/cases/dashpot.cpp verify/cases/quanta.cpp)
ejecta_join_by_folder(ejecta_commands)

add_custom_target(ejecta_products)  # everything but the tests
function(ejecta_add_program target folder)
  add_executable(${target})
  target_link_libraries(${target} PRIVATE ejecta_commands)
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ejecta RUNTIME_OUTPUT_DIRECTORY "${folder}")
  add_dependencies(ejecta_products ${target})
endfunction()
ejecta_add_program(ejecta_cli "${PROJECT_BINARY_DIR}")
if(EJECTA_SANITIZE)
  target_compile_options(ejecta PRIVATE -fsanitize=fuzzer-no-link)
endif()
