# Writes the name and the text of each JSON file in a folder, as the items of a C++ list.
function(ejecta_embed_json folder output)
  file(GLOB files CONFIGURE_DEPENDS "${folder}/*.json")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  set(entries)
  foreach(file IN LISTS files)
    cmake_path(GET file STEM name)
    file(READ "${file}" text)
    string(APPEND entries "{\"${name}\", R\"json(${text})json\"},\n")
  endforeach()
  file(CONFIGURE OUTPUT "${output}" CONTENT "@entries@" @ONLY)
endfunction()

# What the program carries of the checkout, as files for it to include from `folder`.
function(ejecta_embed library folder)
  add_custom_target(ejecta_commit BYPRODUCTS "${folder}/commit.inc" COMMENT "Reading the commit"
    COMMAND "${CMAKE_COMMAND}" "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DOUTPUT=${folder}/commit.inc"
            -P "${PROJECT_SOURCE_DIR}/cmake/WriteCommit.cmake")
  add_dependencies(${library} ejecta_commit)

  ejecta_embed_json("${PROJECT_SOURCE_DIR}/configs" "${folder}/examples.inc")
  ejecta_embed_json("${PROJECT_SOURCE_DIR}/src/materials/library" "${folder}/materials.inc")
  target_include_directories(${library} PRIVATE "${folder}")
endfunction()
