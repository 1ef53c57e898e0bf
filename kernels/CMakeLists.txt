# Headers and not flags, so that builds with and without CUDA share most objects in a cache.
file(CONFIGURE OUTPUT options/with_cuda.inc CONTENT "#cmakedefine01 EJECTA_WITH_CUDA\n")
list(JOIN gpu_machine_code ", " machine_code)
list(JOIN gpu_ptx ", " ptx)
file(CONFIGURE OUTPUT options/gpu_code.inc CONTENT "#define EJECTA_CUDA_VERSION ${cuda_version}
#define EJECTA_MACHINE_CODE ${machine_code}
#define EJECTA_PTX ${ptx}
")

add_library(ejecta_kernels OBJECT
  binning/column_set.cpp exec/device.cpp exec/gpus.cpp exec/host_memory.cpp exec/ranges.cpp)
target_include_directories(ejecta_kernels PUBLIC
  . "${PROJECT_SOURCE_DIR}/include" "${CMAKE_CURRENT_BINARY_DIR}/options")
target_link_libraries(ejecta_kernels PUBLIC OpenMP::OpenMP_CXX PRIVATE fmt::fmt ${CMAKE_DL_LIBS})
if(NVTX_INCLUDE_DIR)
  set_property(SOURCE exec/ranges.cpp PROPERTY COMPILE_OPTIONS "-isystem${NVTX_INCLUDE_DIR}")
endif()

if(EJECTA_WITH_CUDA)
  target_sources(ejecta_kernels PRIVATE
    exec/cuda/cuda.cpp exec/cuda/list_gpus.cpp exec/cuda/rebin.cu exec/cuda/sort.cu exec/cuda/triad.cu)
  target_link_libraries(ejecta_kernels PRIVATE ${cuda_runtime})
endif()
