find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

set(probes)
ejecta_sources_for_devices(probes probes
"#include \"kernels/exec/probe_kernels.hpp\"
template std::unique_ptr<ejecta::test::Probes>
    ejecta::test::make_probes<ejecta::exec::DeviceKind::@DEVICE@>(exec::Device&);
")

ejecta_sources_for_devices(probes pic_rig
"#include \"kernels/pic/rig_kernels.hpp\"
template std::unique_ptr<ejecta::test::PicRig> ejecta::test::make_pic_rig<
    ejecta::exec::DeviceKind::@DEVICE@>(exec::Device&, const pic::Problem&);
")

file(GLOB_RECURSE sources RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS [a-z]*.cpp)
list(FILTER sources EXCLUDE REGEX "^(data|fuzz)/")
add_executable(ejecta_tests ${probes} ${sources})
target_include_directories(ejecta_tests PRIVATE .)
target_compile_definitions(ejecta_tests PRIVATE EJECTA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(ejecta_tests PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:-O0>")
target_link_libraries(ejecta_tests PRIVATE ejecta GTest::gtest_main rapidcheck)
# The linker keeps the first copy of a kernel. That must be the library's, which is optimised.
target_link_options(ejecta_tests PRIVATE
  "LINKER:--whole-archive,$<TARGET_FILE:ejecta>,--no-whole-archive")
set_target_properties(ejecta_tests PROPERTIES UNITY_BUILD ${EJECTA_UNITY} UNITY_BUILD_BATCH_SIZE 7)

# The label `cuda` marks tests that are small enough for a simulated GPU.
# They are listed when CTest starts, so that a build for another processor runs nothing.
function(discover label filter seconds)
  gtest_discover_tests(ejecta_tests TEST_FILTER "${filter}" TEST_LIST ${label}_tests
    NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
    PROPERTIES LABELS ${label} TIMEOUT ${seconds} ENVIRONMENT "RC_PARAMS=seed=2628"
    ENVIRONMENT_MODIFICATION OMP_WAIT_POLICY=set:passive)  # tests share the cores
endfunction()
set(quick_seconds 900)
set(slow_seconds 3600)
discover(cpu "-*/cuda:Huge.*" ${quick_seconds})
discover(cuda "*/cuda-FullSize.*" ${quick_seconds})
discover(slow "FullSize.*/cuda:Huge.*" ${slow_seconds})

add_test(NAME verify_quick COMMAND ejecta_cli verify)
add_test(NAME verify_quick_mixed COMMAND ejecta_cli verify --precision mixed)
add_test(NAME verify_all_mixed COMMAND ejecta_cli verify all --precision mixed)
add_test(NAME verify_all COMMAND ejecta_cli verify all)
add_test(NAME validate_quick COMMAND ejecta_cli validate --json)
add_test(NAME validate_all COMMAND ejecta_cli validate all --json)
add_test(NAME validate_all_mixed COMMAND ejecta_cli validate all --json --precision mixed)
set_tests_properties(verify_quick verify_quick_mixed validate_quick
  PROPERTIES LABELS cpu RUN_SERIAL ON TIMEOUT ${quick_seconds})
set_tests_properties(verify_all verify_all_mixed validate_all validate_all_mixed
  PROPERTIES LABELS slow RUN_SERIAL ON TIMEOUT ${slow_seconds})

# It sees the public headers alone.
add_executable(format_1_program data/format_1/program.cpp)
target_include_directories(format_1_program PRIVATE "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(format_1_program PRIVATE $<LINK_ONLY:ejecta>)
target_compile_options(format_1_program PRIVATE -O0)
add_test(NAME format_1_program COMMAND format_1_program format_1_files)
set_tests_properties(format_1_program PROPERTIES LABELS cpu TIMEOUT ${quick_seconds})

# Without libFuzzer they are only compiled, so that they keep up with the code.
foreach(reader configuration state_table surface table)
  if(EJECTA_SANITIZE)
    add_executable(${reader}_fuzzer fuzz/${reader}_fuzzer.cpp)
    target_link_options(${reader}_fuzzer PRIVATE -fsanitize=fuzzer)
  else()
    add_library(${reader}_fuzzer OBJECT fuzz/${reader}_fuzzer.cpp)
  endif()
  target_link_libraries(${reader}_fuzzer PRIVATE ejecta)
endforeach()
