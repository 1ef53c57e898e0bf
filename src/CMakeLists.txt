set(instances)
foreach(dimension 3 2 1)  # the slowest to compile first
  foreach(real double float)
    ejecta_sources_for_devices(instances pic_${real}_${dimension}d
"#include \"models/pic/instance.hpp\"
template std::unique_ptr<ejecta::pic::Solver> ejecta::pic::make_solver<
    ejecta::exec::DeviceKind::@DEVICE@, ${real}, ${dimension}>(
    exec::Device&, const Problem&, const Slabs&, Archive*);
")
  endforeach()
endforeach()

foreach(real double float)
  ejecta_sources_for_devices(instances chain_${real}
"#include \"models/chain/springs.hpp\"
template std::unique_ptr<ejecta::chain::Dynamics> ejecta::chain::make_springs<
    ejecta::exec::DeviceKind::@DEVICE@, ${real}>(exec::Device&, const Problem&);
")
endforeach()
foreach(model dashpot quanta)
  ejecta_sources_for_devices(instances ${model}
"#include \"models/${model}/device_solver.hpp\"
template std::unique_ptr<ejecta::${model}::Solver> ejecta::${model}::make_solver<
    ejecta::exec::DeviceKind::@DEVICE@>(exec::Device&, const Problem&);
")
endforeach()

foreach(list pair_gas::KernelsIn<3> pair_gas::KernelsIn<2> quad_fluid::Kernels network::Kernels
    billow::Kernels cluster::Kernels field_lines::Kernels)
  string(REGEX MATCH "^[a-z_]+" model ${list})
  string(REGEX REPLACE "[^0-9]" "" dimension ${list})
  ejecta_sources_for_devices(instances ${model}${dimension}
"#include \"exec/launch_instance.hpp\"
#include \"${model}/kernels.hpp\"
template void ejecta::exec::launch_on<ejecta::exec::DeviceKind::@DEVICE@>(
    Device&, Index, const ejecta::${list}&);
")
endforeach()

ejecta_sources_for_devices(instances migration
"#include \"binning/migration.hpp\"
#include \"exec/launch_instance.hpp\"
template void ejecta::exec::launch_on<ejecta::exec::DeviceKind::@DEVICE@>(
    Device&, Index, const ejecta::binning::MigrationKernels&);
")

add_library(ejecta STATIC
  assay/comparison.cpp
  assay/specimen.cpp
  assay/trials.cpp
  bench/cases.cpp
  bench/measure.cpp
  bench/suite.cpp
  config/document.cpp
  config/expression.cpp
  config/node.cpp
  config/parse.cpp
  config/schema.cpp
  config/schema_output.cpp
  io/columns.cpp
  io/csv.cpp
  io/files.cpp
  io/folder_lock.cpp
  io/hdf5.cpp
  io/openpmd.cpp
  io/record_file.cpp
  io/step_files.cpp
  io/table.cpp
  io/table_csv.cpp
  io/table_hdf5.cpp
  io/text.cpp
  io/xdmf.cpp
  models/billow/front.cpp
  models/billow/problem.cpp
  models/billow/third_order.cpp
  models/boundaries.cpp
  models/chain/dynamics.cpp
  models/chain/eigenmodes.cpp
  models/chain/gibbs.cpp
  models/chain/history.cpp
  models/chain/keys.cpp
  models/chain/model.cpp
  models/chain/modes.cpp
  models/chain/problem.cpp
  models/chain/snapshot.cpp
  models/chain/start.cpp
  models/cluster/census.cpp
  models/cluster/model.cpp
  models/cluster/problem.cpp
  models/dashpot/keys.cpp
  models/dashpot/model.cpp
  models/dashpot/problem.cpp
  models/dashpot/snapshot.cpp
  models/eos_table.cpp
  models/field_lines/keys.cpp
  models/field_lines/model.cpp
  models/field_lines/problem.cpp
  models/fixed_clock.cpp
  models/formula.cpp
  models/fourier.cpp
  models/lattice.cpp
  models/layers.cpp
  models/materials.cpp
  models/matter.cpp
  models/network/model.cpp
  models/network/problem.cpp
  models/pair_gas/keys.cpp
  models/pair_gas/layout.cpp
  models/pair_gas/model.cpp
  models/pair_gas/problem.cpp
  models/pair_gas/readout.cpp
  models/pic/census.cpp
  models/pic/demand.cpp
  models/pic/diagnosis.cpp
  models/pic/geometry.cpp
  models/pic/inflow.cpp
  models/pic/keys.cpp
  models/pic/migration.cpp
  models/pic/model.cpp
  models/pic/pattern.cpp
  models/pic/pic_snapshot.cpp
  models/pic/probes.cpp
  models/pic/problem.cpp
  models/pic/read_boundaries.cpp
  models/pic/read_particle_file.cpp
  models/pic/read_problem.cpp
  models/pic/read_regions.cpp
  models/pic/row_exchange.cpp
  models/pic/saved_slabs.cpp
  models/pic/seed_source.cpp
  models/pic/slabs.cpp
  models/pic/solver.cpp
  models/pic/stepping.cpp
  models/quad_fluid/model.cpp
  models/quad_fluid/problem.cpp
  models/quad_fluid/snapshot.cpp
  models/quanta/fields.cpp
  models/quanta/keys.cpp
  models/quanta/model.cpp
  models/quanta/problem.cpp
  models/quanta/start.cpp
  models/recipe.cpp
  models/registry.cpp
  models/schedule.cpp
  models/vector_keys.cpp
  ranks/devices.cpp
  ranks/shelf.cpp
  ranks/team.cpp
  run/build.cpp
  run/changes.cpp
  run/checkpoint.cpp
  run/checkpoint_folder.cpp
  run/configuration.cpp
  run/crew.cpp
  run/devices.cpp
  run/driver.cpp
  run/examples.cpp
  run/plot.cpp
  run/preflight.cpp
  run/progress_meter.cpp
  run/recorder.cpp
  run/room.cpp
  run/run_folder.cpp
  run/selection.cpp
  run/simulation.cpp
  run/stop.cpp
  run/summary.cpp
  sweep/jobs.cpp
  sweep/slurm.cpp
  sweep/sweep.cpp
  sweep/sweep_folder.cpp
  sweep/variation.cpp
  verify/bench.cpp
  verify/blast_cases.cpp
  verify/chain_motion_cases.cpp
  verify/chain_thermal_cases.cpp
  verify/dashpot_cases.cpp
  verify/exact_profiles.cpp
  verify/hugoniot.cpp
  verify/measures.cpp
  verify/memo_cases.cpp
  verify/pasta_ulam_cases.cpp
  verify/piston_cases.cpp
  verify/plane_cases.cpp
  verify/quanta_cases.cpp
  verify/recognise.cpp
  verify/recognise_layers.cpp
  verify/report.cpp
  verify/riemann.cpp
  verify/sedov.cpp
  verify/smooth_cases.cpp
  verify/suite.cpp
  verify/tube_cases.cpp)
add_library(ejecta::ejecta ALIAS ejecta)
ejecta_add_backends(ejecta ${instances} models/chain/rods.cpp
  ../kernels/exec/cpu/cpu.cpp ../kernels/exec/cpu/rebin.cpp)
target_include_directories(ejecta PUBLIC .)
target_link_libraries(ejecta
  PUBLIC ejecta_kernels fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE Eigen3::Eigen HDF5::HDF5 muparser::muparser Threads::Threads ZLIB::ZLIB)
ejecta_tell_of_cuda(models/billow/front.cpp models/billow/third_order.cpp models/chain/dynamics.cpp
  models/cluster/model.cpp models/dashpot/model.cpp models/field_lines/model.cpp
  models/network/model.cpp models/pair_gas/model.cpp models/pic/solver.cpp
  models/pic/migration.cpp models/quad_fluid/model.cpp models/quanta/model.cpp)
target_compile_features(ejecta PUBLIC cxx_std_20)
ejecta_embed(ejecta "${CMAKE_CURRENT_BINARY_DIR}/embedded")
set(cuda_build none)
if(EJECTA_WITH_CUDA)
  set(architectures ${CMAKE_CUDA_ARCHITECTURES})
  if(architectures STREQUAL "native")
    set(architectures ${CMAKE_CUDA_ARCHITECTURES_NATIVE})
  endif()
  list(TRANSFORM architectures REPLACE "^([0-9]+[a-z]?)(-real)?$" "sm_\\1")
  list(JOIN architectures " " architectures)
  set(cuda_build "${CUDAToolkit_VERSION_MAJOR}.${CUDAToolkit_VERSION_MINOR}, for ${architectures}")
endif()
set_property(SOURCE run/build.cpp PROPERTY COMPILE_DEFINITIONS EJECTA_VERSION="${PROJECT_VERSION}"
  EJECTA_CPU_ARCH="${EJECTA_CPU_ARCH}" EJECTA_CUDA_BUILD="${cuda_build}")
ejecta_way_between(to_python "${CMAKE_INSTALL_BINDIR}" "${python_folder}")
set_property(SOURCE run/plot.cpp PROPERTY COMPILE_DEFINITIONS
  EJECTA_SOURCE_DIR="${PROJECT_SOURCE_DIR}" EJECTA_INSTALLED_PYTHON="${to_python}")

add_executable(ejecta_cli cli/main.cpp cli/runs.cpp)
target_link_libraries(ejecta_cli PRIVATE ejecta CLI11::CLI11)
if(MPI_C_FOUND)
  target_sources(ejecta_cli PRIVATE ranks/mpi_team.cpp)
  target_link_libraries(ejecta_cli PRIVATE MPI::MPI_C)
  set_property(SOURCE ranks/mpi_team.cpp PROPERTY COMPILE_DEFINITIONS OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
else()
  target_sources(ejecta_cli PRIVATE ranks/no_mpi.cpp)
endif()
set_target_properties(ejecta_cli PROPERTIES
  OUTPUT_NAME ejecta RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
ejecta_optimise_lightly(ejecta ejecta_cli)
ejecta_join_by_folder(ejecta io/table_csv.cpp verify/dashpot_cases.cpp verify/quanta_cases.cpp)
ejecta_join_by_folder(ejecta_cli)
add_custom_target(ejecta_products)  # everything but the tests
add_dependencies(ejecta_products ejecta_cli)
if(EJECTA_SANITIZE)
  target_compile_options(ejecta PRIVATE -fsanitize=fuzzer-no-link)
endif()
