# What the program carries of the checkout, as files for it to include from `folder`.
function(ejecta_embed library folder)
  add_custom_target(ejecta_commit BYPRODUCTS "${folder}/commit.inc" COMMENT "Reading the commit"
    COMMAND "${CMAKE_COMMAND}" "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DOUTPUT=${folder}/commit.inc"
            -P "${PROJECT_SOURCE_DIR}/cmake/WriteCommit.cmake")
  add_dependencies(${library} ejecta_commit)

  file(GLOB examples CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/configs/*.json")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${examples})
  set(entries)
  foreach(example IN LISTS examples)
    cmake_path(GET example STEM name)
    file(READ "${example}" text)
    string(APPEND entries "{\"${name}\", R\"json(${text})json\"},\n")
  endforeach()
  file(CONFIGURE OUTPUT "${folder}/examples.inc" CONTENT "@entries@" @ONLY)
  target_include_directories(${library} PRIVATE "${folder}")
endfunction()
