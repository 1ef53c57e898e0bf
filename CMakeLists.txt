cmake_minimum_required(VERSION 3.25)
project(ejecta VERSION 0.1.0 LANGUAGES C CXX)  # C only because FindHDF5 needs it

set(EJECTA_CUDA AUTO CACHE STRING "Build the CUDA back end: ON, OFF, or AUTO for when nvcc is found")
set(EJECTA_CPU_ARCH native CACHE STRING "The value of -march; empty for none; portable to choose SSE2, AVX2 or AVX-512 at run time")
option(EJECTA_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(EJECTA_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/Cuda.cmake)
include(cmake/Flags.cmake)
include(cmake/Backends.cmake)

find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(Threads REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(fmt REQUIRED)
find_package(muparser REQUIRED)
find_package(CLI11 REQUIRED)

add_subdirectory(kernels)
add_subdirectory(src)
if(EJECTA_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
