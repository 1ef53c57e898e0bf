ejecta_add_program(ejecta_installed_cli "${PROJECT_BINARY_DIR}/to_install")
ejecta_install_binary(ejecta_installed_cli "${CMAKE_INSTALL_BINDIR}")
if(EJECTA_BUNDLE)
  install(CODE "set(program \"$<TARGET_FILE:ejecta_cli>\")\nset(folder \"${CMAKE_INSTALL_LIBDIR}\")")
  install(SCRIPT "${CMAKE_CURRENT_LIST_DIR}/BundleLibraries.cmake")
endif()
if(SKBUILD)
  ejecta_install_binary(ejecta_python ejecta)
  return()
endif()

# The installed library is shared, so that its users need none of the packages that it was built from.
add_library(ejecta_shared SHARED $<TARGET_OBJECTS:ejecta>)
target_link_libraries(ejecta_shared PRIVATE ejecta)
target_include_directories(ejecta_shared INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(ejecta_shared INTERFACE cxx_std_20)
set_target_properties(ejecta_shared PROPERTIES
  OUTPUT_NAME ejecta EXPORT_NAME ejecta LINKER_LANGUAGE CXX
  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib"
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
add_dependencies(ejecta_products ejecta_shared)
ejecta_install_binary(ejecta_shared "${CMAKE_INSTALL_LIBDIR}" EXPORT ejecta)

include(CMakePackageConfigHelpers)
set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/ejecta")
write_basic_package_version_file(ejectaConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT ejecta NAMESPACE ejecta:: FILE ejectaConfig.cmake DESTINATION "${package_folder}")
install(FILES "${PROJECT_BINARY_DIR}/ejectaConfigVersion.cmake" DESTINATION "${package_folder}")

install(DIRECTORY include/ejecta TYPE INCLUDE)
install(DIRECTORY configs examples DESTINATION "${CMAKE_INSTALL_DATADIR}/ejecta")
install(DIRECTORY tools/python/ejecta DESTINATION "${python_folder}" PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md LICENSE TYPE DOC)
