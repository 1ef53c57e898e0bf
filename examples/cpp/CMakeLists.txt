cmake_minimum_required(VERSION 3.25)
project(shock_tube LANGUAGES CXX)

set(EJECTA_REPOSITORY "" CACHE STRING "Where to fetch ejecta from, if it is not installed")
if(EJECTA_REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(ejecta GIT_REPOSITORY "${EJECTA_REPOSITORY}" GIT_TAG HEAD)
  FetchContent_MakeAvailable(ejecta)
else()
  find_package(ejecta 0.1 REQUIRED)
endif()

add_executable(shock_tube shock_tube.cpp)
target_link_libraries(shock_tube PRIVATE ejecta::ejecta)
