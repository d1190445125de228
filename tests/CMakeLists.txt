find_package(GTest REQUIRED)
include(GoogleTest)

# The tests' own arithmetic needs the optimiser; their bodies only compile slowly under it.
file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(morphogen_test_support STATIC ${support})
target_include_directories(morphogen_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(morphogen_test_support PUBLIC morphogen_cli GTest::gmock GTest::gtest)
target_compile_definitions(morphogen_test_support PRIVATE
  MORPHOGEN_SOURCE_DIR="${PROJECT_SOURCE_DIR}" MORPHOGEN_BINARY_DIR="${PROJECT_BINARY_DIR}")

file(GLOB sources CONFIGURE_DEPENDS */*_test.cpp)
add_executable(morphogen_tests ${sources})
target_compile_options(morphogen_tests PRIVATE -O0)
target_link_libraries(morphogen_tests PRIVATE morphogen_test_support GTest::gtest_main)
add_dependencies(morphogen_tests morphogen)
gtest_discover_tests(morphogen_tests DISCOVERY_MODE PRE_TEST)
