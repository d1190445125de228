find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(morphogen_cli STATIC ${sources})
target_include_directories(morphogen_cli PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(morphogen_cli
  PUBLIC morphogen_bench morphogen_selftest morphogen_sequence morphogen_backends
  PRIVATE CLI11::CLI11)

add_executable(morphogen main.cpp)
target_link_libraries(morphogen PRIVATE morphogen_cli)

set_source_files_properties(parser.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O1)

add_executable(morphogen_manual manual/main.cpp)
target_link_libraries(morphogen_manual PRIVATE morphogen_cli)

add_library(morphogen_library SHARED library/morphogen.cpp)
set_target_properties(morphogen_library PROPERTIES
  OUTPUT_NAME morphogen EXPORT_NAME morphogen VERSION ${PROJECT_VERSION} SOVERSION 0
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_features(morphogen_library INTERFACE cxx_std_17)
target_link_libraries(morphogen_library PRIVATE morphogen_cli)
target_link_options(morphogen_library PRIVATE LINKER:--no-undefined)
