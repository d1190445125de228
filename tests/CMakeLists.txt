find_package(GTest REQUIRED)
find_package(TIFF REQUIRED)
find_package(TBB REQUIRED)
find_library(FFTW_SINGLE fftw3f REQUIRED)
include(GoogleTest)

if(NOT MORPHOGEN_SANITIZE STREQUAL thread)
  add_subdirectory(cuda_emulator)
endif()
if(MORPHOGEN_PTX_FILE)
  add_subdirectory(ptx_runner)
endif()

# The tests' own arithmetic needs the optimiser; their bodies only compile slowly under it.
file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(morphogen_test_support STATIC ${support})
target_include_directories(morphogen_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(morphogen_test_support PUBLIC morphogen_api GTest::gmock GTest::gtest
  PRIVATE ${FFTW_SINGLE})
target_compile_definitions(morphogen_test_support PRIVATE
  MORPHOGEN_SOURCE_DIR="${PROJECT_SOURCE_DIR}" MORPHOGEN_BINARY_DIR="${PROJECT_BINARY_DIR}")

if(MORPHOGEN_SANITIZE STREQUAL thread)
  file(GLOB sources CONFIGURE_DEPENDS sharing/*_test.cpp)
elseif(MORPHOGEN_SANITIZE)
  file(GLOB sources CONFIGURE_DEPENDS backends/*_test.cpp cuda_emulator/*_test.cpp io/fuzz_test.cpp
       pipeline/planner_test.cpp sharing/*_test.cpp walk/*_test.cpp)
  # These run the whole program, or jobs of full size.
  list(FILTER sources EXCLUDE REGEX "automatic_test|ptx_test|counts_test")
else()
  file(GLOB sources CONFIGURE_DEPENDS */*_test.cpp)
endif()
add_executable(morphogen_tests ${sources})
join_by_folder(morphogen_tests ${sources})
target_compile_options(morphogen_tests PRIVATE -O0)
target_link_libraries(morphogen_tests PRIVATE morphogen_test_support GTest::gtest_main)
if(NOT MORPHOGEN_SANITIZE STREQUAL thread)
  target_sources(morphogen_tests PRIVATE walk/mix.cpp)
  target_link_libraries(morphogen_tests PRIVATE morphogen_selftest morphogen_cuda_emulated)
endif()
target_include_directories(morphogen_tests PRIVATE ${PROJECT_SOURCE_DIR}/cli)
add_library(stand_in_tbbmalloc SHARED sharing/stand_in_tbbmalloc.cpp)
set_target_properties(stand_in_tbbmalloc PROPERTIES
  OUTPUT_NAME tbbmalloc SOVERSION 2 LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/allocator)
if(MORPHOGEN_SANITIZE)
  target_link_libraries(morphogen_tests PRIVATE -Wl,--no-as-needed stand_in_tbbmalloc)
else()
  target_link_libraries(morphogen_tests PRIVATE morphogen_cli morphogen_library
    TIFF::TIFF TBB::tbb ${HIGHWAY_LINK_LIBRARIES})
  add_library(stand_in_nvml SHARED bench/stand_in_nvml.cpp)
  set_target_properties(stand_in_nvml PROPERTIES
    OUTPUT_NAME nvidia-ml SOVERSION 1 LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/stand_in)
  add_dependencies(morphogen_tests morphogen morphogen-emulated stand_in_nvml)
  add_test(NAME Docs.EveryPrintedCommandRuns
    COMMAND python3 -B ${PROJECT_SOURCE_DIR}/scripts/doc_commands.py check $<TARGET_FILE:morphogen>)
  if(TARGET morphogen-ptx)
    add_dependencies(morphogen_tests morphogen-ptx)
    target_compile_definitions(morphogen_tests PRIVATE MORPHOGEN_PTX_FILE="${MORPHOGEN_PTX_FILE}")
  endif()
  set(check_pins python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/pins/check.py)
  add_test(NAME Pins.HoldOnTheCpu COMMAND ${check_pins} $<TARGET_FILE:morphogen> --backend cpu)
  add_test(NAME Pins.HoldOnTheReference COMMAND ${check_pins} $<TARGET_FILE:morphogen> --backend reference)
  add_test(NAME Install.DirectlyAndFromTheDeb
    COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/install_test.sh ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
  set(python_tests ${CMAKE_CURRENT_SOURCE_DIR}/python)
  set(pytest python3 -B -m pytest -q -p no:cacheprovider)
  add_test(NAME Preview.Server COMMAND ${pytest} ${python_tests}/server_test.py)
  add_test(NAME Preview.PageInChromium COMMAND ${pytest} ${python_tests}/page_test.py)
  add_test(NAME Preview.DirectingInChromium COMMAND ${pytest} ${python_tests}/directing_test.py)
  add_test(NAME Preview.LayersInChromium COMMAND ${pytest} ${python_tests}/layers_test.py)
  foreach(topic maps readers outputs own_files limits)
    add_test(NAME Faults.${topic} COMMAND ${pytest} ${python_tests}/faults/${topic}_test.py)
    set_tests_properties(Faults.${topic} PROPERTIES ENVIRONMENT MORPHOGEN_PROGRAM=$<TARGET_FILE:morphogen> COST 50)
  endforeach()
  add_test(NAME Python.FromTheWheel COMMAND bash ${python_tests}/wheel_test.sh)
  add_test(NAME OnCard.IsRehearsedOnTheEmulator COMMAND ${pytest} ${python_tests}/on_card_test.py)
  add_test(NAME Archive.RunsAnywhereAndHoldsCodeForHopper COMMAND ${pytest} ${python_tests}/archive_test.py)
  set_tests_properties(OnCard.IsRehearsedOnTheEmulator Archive.RunsAnywhereAndHoldsCodeForHopper PROPERTIES LABELS slow COST 100)
  # Both bring the build up to date.
  set_tests_properties(Archive.RunsAnywhereAndHoldsCodeForHopper Python.FromTheWheel PROPERTIES RESOURCE_LOCK build)
  set_tests_properties(OnCard.IsRehearsedOnTheEmulator Archive.RunsAnywhereAndHoldsCodeForHopper
    Preview.Server Preview.PageInChromium Preview.DirectingInChromium Preview.LayersInChromium Python.FromTheWheel
    PROPERTIES ENVIRONMENT MORPHOGEN_PROGRAM=$<TARGET_FILE:morphogen> TIMEOUT 900)
  set_tests_properties(Install.DirectlyAndFromTheDeb Preview.PageInChromium Preview.DirectingInChromium
    Preview.LayersInChromium Python.FromTheWheel PROPERTIES LABELS slow)
  # The longest start first, so that no core idles at the end.
  set_tests_properties(Python.FromTheWheel Preview.PageInChromium Docs.EveryPrintedCommandRuns
    Preview.DirectingInChromium Pins.HoldOnTheReference PROPERTIES COST 100)
endif()
# Only so that the compiler's warnings and the lint see these.
file(GLOB for_browser CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/host/core/os/web/*.cpp
  ${PROJECT_SOURCE_DIR}/host/io/optional/bundled_fonts.cpp ${PROJECT_SOURCE_DIR}/cli/preview/web/*.cpp)
add_library(outside_programs OBJECT
  ${PROJECT_SOURCE_DIR}/benchmarks/peers/grow_plain.cpp ${PROJECT_SOURCE_DIR}/benchmarks/peers/react_plain.cpp
  ${PROJECT_SOURCE_DIR}/docs/example/example.cpp ${for_browser})
set_target_properties(outside_programs PROPERTIES UNITY_BUILD OFF)
target_include_directories(outside_programs PRIVATE ${PROJECT_SOURCE_DIR}/host/include
  ${PROJECT_SOURCE_DIR}/host ${PROJECT_SOURCE_DIR}/cli)

gtest_discover_tests(morphogen_tests DISCOVERY_MODE PRE_TEST)
