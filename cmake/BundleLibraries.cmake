# Run at installation: copies into `folder` those of `program`'s libraries whose names change from one
# release of Linux to the next, with their licences. MPI must be the machine's own.
file(GET_RUNTIME_DEPENDENCIES EXECUTABLES "${program}" RESOLVED_DEPENDENCIES_VAR libraries
  PRE_INCLUDE_REGEXES "^lib(hdf5|sz|aec|fmt|muparser)[._]" PRE_EXCLUDE_REGEXES ".*")
cmake_path(ABSOLUTE_PATH folder BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}")
foreach(library IN LISTS libraries)
  cmake_path(GET library FILENAME name)
  file(REAL_PATH "${library}" real)
  file(INSTALL "${real}" DESTINATION "${folder}" RENAME "${name}")
  execute_process(COMMAND dpkg-query --search "${real}" OUTPUT_VARIABLE owner ERROR_QUIET)
  string(REGEX MATCH "^[^:]+" owner "${owner}")
  if(owner AND EXISTS "/usr/share/doc/${owner}/copyright")
    file(REAL_PATH "/usr/share/doc/${owner}/copyright" licence)
    file(INSTALL "${licence}" DESTINATION "${folder}/licences" RENAME "${owner}.txt")
  else()
    message(WARNING "The licence of ${name} was not found; add it before you pass this on")
  endif()
endforeach()
