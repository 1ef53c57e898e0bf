# A header and not a flag, so that builds with and without CUDA share most objects in a cache.
file(CONFIGURE OUTPUT options/with_cuda.inc CONTENT "#cmakedefine01 EJECTA_WITH_CUDA\n")

add_library(ejecta_kernels OBJECT binning/column_set.cpp exec/device.cpp exec/host_memory.cpp)
target_include_directories(ejecta_kernels PUBLIC
  . "${PROJECT_SOURCE_DIR}/include" "${CMAKE_CURRENT_BINARY_DIR}/options")
target_link_libraries(ejecta_kernels PUBLIC OpenMP::OpenMP_CXX PRIVATE fmt::fmt)

if(EJECTA_WITH_CUDA)
  target_sources(ejecta_kernels PRIVATE
    exec/cuda/cuda.cpp exec/cuda/rebin.cu exec/cuda/sort.cu exec/cuda/triad.cu)
  target_link_libraries(ejecta_kernels PRIVATE CUDA::cudart ${CMAKE_DL_LIBS})
endif()
