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

# It is linked as it will be installed. To change the path later, CMake would pad it with empty
# entries, which make the loader search the current folder.
function(ejecta_install_binary target folder)
  ejecta_way_between(to_libraries "${folder}" "${CMAKE_INSTALL_LIBDIR}")
  set_target_properties(${target} PROPERTIES
    BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH "$ORIGIN/${to_libraries}")
  if(EJECTA_BUNDLE)
    # The older kind of path also serves the bundled libraries' own needs.
    target_link_options(${target} PRIVATE LINKER:--disable-new-dtags)
  else()
    set_target_properties(${target} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  endif()
  install(TARGETS ${target} ${ARGN} DESTINATION "${folder}")
endfunction()
