find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
# nanobind's own sources do not keep to this project's warnings.
get_directory_property(own_options COMPILE_OPTIONS)
set_directory_properties(PROPERTIES COMPILE_OPTIONS "")
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(ejecta_python NB_SUPPRESS_WARNINGS module.cpp)
target_compile_options(ejecta_python PRIVATE ${own_options})
target_link_libraries(ejecta_python PRIVATE ejecta)
set_target_properties(ejecta_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/python/ejecta")
add_dependencies(ejecta_products ejecta_python)
