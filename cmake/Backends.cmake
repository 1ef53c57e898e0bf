# Adds to `library` the code that is compiled for each device: `sources`, of which the .cu files are
# for CUDA and the rest for the CPU.
#
# A portable build compiles the CPU's once for each level of x86-64, as shared libraries of one name.
# glibc's loader, from version 2.33, takes the best that the processor can run.
function(ejecta_add_backends library)
  set(cuda_sources ${ARGN})
  list(FILTER cuda_sources INCLUDE REGEX "\\.cu$")
  set(cpu_sources ${ARGN})
  list(FILTER cpu_sources EXCLUDE REGEX "\\.cu$")

  function(add_backend name kind)
    add_library(${name} ${kind} ${ARGN})
    target_include_directories(${name} PRIVATE
      . "$<TARGET_PROPERTY:ejecta_kernels,INTERFACE_INCLUDE_DIRECTORIES>")
    target_link_libraries(${name} PRIVATE OpenMP::OpenMP_CXX fmt::fmt)
    target_compile_options(${name} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${hot_flags}>")
  endfunction()

  if(cuda_sources)
    add_backend(ejecta_cuda OBJECT ${cuda_sources})
    target_sources(${library} PRIVATE $<TARGET_OBJECTS:ejecta_cuda>)
  endif()
  if(NOT EJECTA_CPU_ARCH STREQUAL "portable")
    add_backend(ejecta_cpu OBJECT ${cpu_sources})
    target_sources(${library} PRIVATE $<TARGET_OBJECTS:ejecta_cpu>)
    return()
  endif()

  foreach(level x86-64 x86-64-v3 x86-64-v4)
    set(name ejecta_cpu_${level})
    set(folder "${PROJECT_BINARY_DIR}/lib")
    if(NOT level STREQUAL "x86-64")
      string(APPEND folder /glibc-hwcaps/${level})
    endif()
    add_backend(${name} SHARED ${cpu_sources})
    target_compile_options(${name} PRIVATE -march=${level})
    # Packs differ in width between the levels, so each keeps to its own inline functions.
    target_link_options(${name} PRIVATE LINKER:-Bsymbolic-functions)
    set_target_properties(${name} PROPERTIES
      OUTPUT_NAME ejecta_cpu LIBRARY_OUTPUT_DIRECTORY "${folder}")
    add_dependencies(${library} ${name})
    if(EJECTA_INSTALL)
      cmake_path(RELATIVE_PATH folder BASE_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
      install(TARGETS ${name} DESTINATION "${CMAKE_INSTALL_LIBDIR}/${folder}")
    endif()
  endforeach()
  target_link_libraries(${library} PUBLIC ejecta_cpu_x86-64)
  # It calls back into the host code, so the linker must meet it before that archive too.
  target_link_options(${library} INTERFACE
    "LINKER:--push-state,--no-as-needed,$<TARGET_FILE:ejecta_cpu_x86-64>,--pop-state")
endfunction()
