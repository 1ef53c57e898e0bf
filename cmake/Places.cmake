# Where things are installed. A wheel keeps them all inside its package.
if(SKBUILD)
  set(CMAKE_INSTALL_BINDIR ejecta/bin)
  set(CMAKE_INSTALL_LIBDIR ejecta/lib)
  set(python_folder .)
else()
  include(GNUInstallDirs)
  set(python_folder "${CMAKE_INSTALL_DATADIR}/ejecta/python")
endif()

# Sets `result` to the way from one installed folder to another, so that the tree can be moved.
function(ejecta_way_between result from to)
  cmake_path(ABSOLUTE_PATH from BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}" NORMALIZE)
  cmake_path(ABSOLUTE_PATH to BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}" NORMALIZE)
  cmake_path(RELATIVE_PATH to BASE_DIRECTORY "${from}")
  set(${result} "${to}" PARENT_SCOPE)
endfunction()

function(ejecta_install_binary target folder)
  ejecta_way_between(to_libraries "${folder}" "${CMAKE_INSTALL_LIBDIR}")
  set_target_properties(${target} PROPERTIES
    INSTALL_RPATH "$ORIGIN/${to_libraries}" INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS ${target} ${ARGN} DESTINATION "${folder}")
endfunction()
