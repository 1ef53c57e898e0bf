# The flags of every target of this project. Never add -ffast-math: the compensated sums and the
# checks for NaN rely on IEEE arithmetic.
set(host_flags
  -Wall -Wextra -Wpedantic -Wshadow -Wdouble-promotion -Wfloat-conversion
  -Wno-psabi             # packs wider than a register cross no library's boundary
  -ffp-contract=fast -fno-math-errno -fno-trapping-math -fno-semantic-interposition)
set(cuda_flags ${gpu_flags} --expt-relaxed-constexpr -lineinfo -Xcompiler=-Wall,-Wextra
  -ftz=true              # in single precision alone
  -Xptxas=--fmad=false)  # the hardware fuses just what the PTX does, which is what is tested
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Hoisting what two long branches share only spills it.
  set(hot_flags -fno-code-hoisting)
endif()
if(EJECTA_CPU_ARCH STREQUAL "portable")
  set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)
elseif(EJECTA_CPU_ARCH)
  list(APPEND host_flags -march=${EJECTA_CPU_ARCH})
endif()
if(EJECTA_WERROR)
  list(APPEND host_flags -Werror)
  list(APPEND cuda_flags -Werror=all-warnings)
endif()
if(EJECTA_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  list(APPEND host_flags ${sanitizers} -gline-tables-only -D_GLIBCXX_ASSERTIONS)
  add_link_options(${sanitizers})
endif()
add_compile_options(
  "$<$<COMPILE_LANGUAGE:CXX>:${host_flags}>" "$<$<COMPILE_LANGUAGE:CUDA>:${cuda_flags}>")

# Appends to `list` a generated source for each device, whose text is `content` with @DEVICE@
# replaced by kCpu or kCuda. This is how one source is compiled for both.
function(ejecta_sources_for_devices list name content)
  set(devices kCpu)
  set(extensions cpp)
  if(EJECTA_WITH_CUDA)
    list(APPEND devices kCuda)
    list(APPEND extensions cu)
  endif()
  foreach(DEVICE extension IN ZIP_LISTS devices extensions)
    set(file "${CMAKE_CURRENT_BINARY_DIR}/generated/${name}.${extension}")
    file(CONFIGURE OUTPUT "${file}" CONTENT "${content}" @ONLY)
    list(APPEND ${list} "${file}")
  endforeach()
  set(${list} "${${list}}" PARENT_SCOPE)
endfunction()

# The same for a std::variant of kernels, which a Launcher can then run.
function(ejecta_kernels_for_devices list name header kernels)
  ejecta_sources_for_devices(${list} ${name}
"#include \"exec/launch_instance.hpp\"
#include \"${header}\"
template void ejecta::exec::launch_on<ejecta::exec::DeviceKind::@DEVICE@>(
    Device&, Index, const ejecta::${kernels}&);
")
  set(${list} "${${list}}" PARENT_SCOPE)
endfunction()

# For targets with no hot loop: it halves their time to compile.
function(ejecta_optimise_lightly)
  foreach(target IN LISTS ARGN)
    target_compile_options(${target} PRIVATE "$<$<AND:$<CONFIG:Release>,$<COMPILE_LANGUAGE:CXX>>:-O1>")
  endforeach()
endfunction()

# Compiles the sources of each layer or model as one, since most of the time goes on the libraries' headers.
# Those in ARGN stay apart, since their private names would clash or draw a warning.
function(ejecta_join_by_folder target)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "^[a-z0-9_/]+\\.cpp$")
  list(FILTER sources EXCLUDE REGEX "^/")
  foreach(source IN LISTS sources)
    string(REGEX MATCH "^(models/)?[^/]+" folder ${source})
    string(MAKE_C_IDENTIFIER "in_${folder}" group)
    if(NOT source IN_LIST ARGN)
      set_property(SOURCE ${source} PROPERTY UNITY_GROUP ${group})
    endif()
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${EJECTA_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()
