cmake_minimum_required(VERSION 3.22)
project(morphogen VERSION 0.4.0 LANGUAGES C CXX)

option(MORPHOGEN_TESTS "Build the tests" OFF)
option(MORPHOGEN_CUDA "Build the CUDA module, if nvcc is found" ON)
option(MORPHOGEN_PACKAGE "Build the CUDA module for every architecture" OFF)
set(MORPHOGEN_SANITIZE "" CACHE STRING
  "Build only the library's own tests, under these sanitisers: address,undefined or thread")
option(MORPHOGEN_NEEDS_AVX2 "Leave out the vector code for older x86 processors, and build sooner" OFF)
option(MORPHOGEN_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
# Most of a file's compile time goes on the standard library's headers, so files are joined.
set(CMAKE_UNITY_BUILD ON)
# An edit then recompiles only its folder. A sanitised build is mostly made from nothing, which is
# quickest with all of a target's files joined.
function(join_by_folder target)
  if(MORPHOGEN_SANITIZE)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME folder)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endforeach()
endfunction()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# A fused multiply-add rounds differently, so it would make taps differ between machines.
add_compile_options(
  "$<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off;-fno-math-errno;-fno-trapping-math>"
  "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wpedantic>"
  # GCC 12 sees overlaps in sums of std::string that are not there.
  "$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-restrict>"
  "$<$<AND:$<COMPILE_LANGUAGE:CXX>,$<BOOL:${MORPHOGEN_WERROR}>>:-Werror>")

if(MORPHOGEN_SANITIZE)
  add_compile_options(-O1 -g1 -fsanitize=${MORPHOGEN_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${MORPHOGEN_SANITIZE})
endif()
# The reference back end then checks each access of a stage against what the stage declared.
if(MORPHOGEN_SANITIZE)
  add_compile_definitions(MORPHOGEN_CHECK_REACH)
else()
  add_compile_definitions($<$<CONFIG:Debug>:MORPHOGEN_CHECK_REACH>)
endif()
add_compile_definitions(MORPHOGEN_VERSION="${PROJECT_VERSION}")
include(GNUInstallDirs)

add_subdirectory(host)
if(EMSCRIPTEN)
  add_subdirectory(cli)
  add_subdirectory(packaging/web)
elseif(NOT MORPHOGEN_SANITIZE)
  add_subdirectory(cli)
  include(cuda/find_toolkit.cmake)
  add_subdirectory(packaging)
endif()
if(MORPHOGEN_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
