find_package(CLI11 2.1 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)

add_subdirectory(preview)

file(GLOB sources CONFIGURE_DEPENDS *.cpp bench/*.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
# The benchmark records its commit. This runs at every build, and touches the file only on a change.
set(commit_file ${CMAKE_CURRENT_BINARY_DIR}/commit.cpp)
add_custom_target(morphogen_commit BYPRODUCTS ${commit_file}
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DFILE=${commit_file}
          -P ${CMAKE_CURRENT_SOURCE_DIR}/bench/commit.cmake)
execute_process(COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DFILE=${commit_file}
                -P ${CMAKE_CURRENT_SOURCE_DIR}/bench/commit.cmake)
add_library(morphogen_cli STATIC ${sources} ${commit_file} $<TARGET_OBJECTS:morphogen_preview>)
target_include_directories(morphogen_cli PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(morphogen_cli
  PUBLIC morphogen_bench morphogen_selftest morphogen_api
  PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)

add_executable(morphogen main.cpp)
target_link_libraries(morphogen PRIVATE morphogen_cli)
foreach(module morphogen_formats morphogen_http)
  if(TARGET ${module})
    add_dependencies(morphogen ${module})
  endif()
endforeach()

set_source_files_properties(parser.cpp ${commit_file} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_options(morphogen_cli PRIVATE -O1)

add_executable(morphogen_manual manual/main.cpp)
target_link_libraries(morphogen_manual PRIVATE morphogen_cli)
