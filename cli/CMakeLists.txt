find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(morphogen_cli STATIC ${sources})
target_include_directories(morphogen_cli PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(morphogen_cli
  PUBLIC morphogen_selftest morphogen_sequence morphogen_backends
  PRIVATE CLI11::CLI11)

add_executable(morphogen main.cpp)
target_link_libraries(morphogen PRIVATE morphogen_cli)

set_source_files_properties(parser.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O1)
