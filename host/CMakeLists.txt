# The least versions are those of Debian 12.
find_package(PNG 1.6.31 REQUIRED)
find_package(JPEG REQUIRED)
find_package(TIFF 4.5 REQUIRED)
find_package(GIF 5.2 REQUIRED)
find_package(tomlplusplus 3.0 REQUIRED)
find_package(TBB 2021 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(ZLIB REQUIRED)
find_path(FLATBUFFERS_HEADERS flatbuffers/flatbuffers.h REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(HIGHWAY REQUIRED IMPORTED_TARGET libhwy>=1.0.3)
pkg_check_modules(LCMS REQUIRED IMPORTED_TARGET lcms2>=2.8)
pkg_check_modules(ISAL REQUIRED IMPORTED_TARGET libisal>=2.30)

# One library for each folder, linked only to the folders that it may include.
function(morphogen_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/os/web/|/io/optional/|/api/python/|/api/library\\.cpp$")
  # In a browser, a file of core/os/web takes the place of its namesake.
  if(EMSCRIPTEN)
    file(GLOB stand_ins CONFIGURE_DEPENDS ${name}/os/web/*.cpp)
    string(REPLACE /os/web/ /os/ namesakes "${stand_ins}")
    list(REMOVE_ITEM sources ${namesakes} "")
    list(APPEND sources ${stand_ins})
  endif()
  add_library(morphogen_${name} STATIC ${sources})
  # Joined whole, this one would keep a build on many cores waiting.
  if(name STREQUAL models)
    join_by_folder(morphogen_${name} ${sources})
  endif()
  target_include_directories(morphogen_${name} PUBLIC . include)
  target_link_libraries(morphogen_${name} ${ARGN})
endfunction()

morphogen_layer(core PRIVATE TBB::tbb ${CMAKE_DL_LIBS})
morphogen_layer(vector PUBLIC morphogen_core)
morphogen_layer(filters PUBLIC morphogen_core)
morphogen_layer(image PUBLIC morphogen_filters)
morphogen_layer(press PUBLIC morphogen_image)
morphogen_layer(io PUBLIC morphogen_press morphogen_vector
  PRIVATE PNG::PNG JPEG::JPEG TIFF::TIFF GIF::GIF PkgConfig::ISAL PkgConfig::LCMS tomlplusplus::tomlplusplus)
morphogen_layer(pipeline PUBLIC morphogen_image)
morphogen_layer(backends PUBLIC morphogen_pipeline PRIVATE PkgConfig::HIGHWAY)
morphogen_layer(chains PUBLIC morphogen_pipeline)
morphogen_layer(effect PUBLIC morphogen_pipeline)
morphogen_layer(source PUBLIC morphogen_effect morphogen_chains PRIVATE ZLIB::ZLIB)
target_include_directories(morphogen_source SYSTEM PRIVATE ${FLATBUFFERS_HEADERS})
morphogen_layer(finish PUBLIC morphogen_effect morphogen_chains morphogen_press)
morphogen_layer(models PUBLIC morphogen_source morphogen_finish morphogen_vector)
morphogen_layer(delivery PUBLIC morphogen_source morphogen_finish morphogen_io)
morphogen_layer(api PUBLIC morphogen_models morphogen_delivery morphogen_backends PRIVATE nlohmann_json::nlohmann_json)
morphogen_layer(selftest PUBLIC morphogen_models morphogen_backends)
morphogen_layer(bench PUBLIC morphogen_models morphogen_delivery morphogen_backends)
if(NOT EMSCRIPTEN)
  add_subdirectory(io/optional)
endif()

# These take long to optimise, and it gains little: they run seldom, or only on small test pictures.
if(MORPHOGEN_SANITIZE)
  foreach(layer api delivery models source finish io vector press selftest chains)
    target_compile_options(morphogen_${layer} PRIVATE -Og)
  endforeach()
  set_target_properties(morphogen_bench PROPERTIES EXCLUDE_FROM_ALL ON)
else()
  foreach(layer api delivery effect chains selftest bench)
    target_compile_options(morphogen_${layer} PRIVATE -O1)
  endforeach()
endif()

file(RELATIVE_PATH module_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/morphogen)
target_compile_definitions(morphogen_core PRIVATE MORPHOGEN_MODULE_FROM_PROGRAM="${module_from_program}")

# The vector code keeps arrays of vectors and whole bytes of lanes, which rules out the targets
# whose width is unknown at compile time and the one-lane fallback. It has no use for what the later
# kinds of AVX-512 add. Highway avoids its other fallback under GCC 12 because of a fault in alias
# analysis, which is therefore turned off.
set(unused_targets HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV|HWY_SSSE3|HWY_AVX3_DL)
if(HIGHWAY_VERSION VERSION_GREATER_EQUAL 1.0.5)
  string(APPEND unused_targets |HWY_AVX3_ZEN4|HWY_AVX3_SPR)
endif()
target_compile_definitions(morphogen_backends PRIVATE HWY_BROKEN_EMU128=0 "HWY_DISABLED_TARGETS=(${unused_targets})")
# Every arm64 has NEON, so there is nothing to choose while running. Highway 1.0.3 would tie NEON to
# the AES instructions, which some lack, unless it is told that it cannot ask the system.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  target_compile_definitions(morphogen_backends PRIVATE HWY_COMPILE_ONLY_STATIC TOOLCHAIN_MISS_SYS_AUXV_H)
endif()
target_compile_options(morphogen_backends PRIVATE -fno-strict-aliasing -Wno-ignored-attributes)
# GCC vectorises a stage with an optional plane only once it has made a loop for each case.
target_compile_options(morphogen_backends PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=max-unswitch-insns=600>)
# Clang says so where it cannot vectorise a loop that it was asked to.
target_compile_options(morphogen_backends PRIVATE $<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>)
# Highway includes each of these files again for every instruction set.
set_source_files_properties(backends/cpu/stages.cpp backends/cpu/flip_step.cpp backends/cpu/classic_step.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(MORPHOGEN_NEEDS_AVX2)
  target_compile_options(morphogen_backends PRIVATE -march=haswell -mtune=generic -maes)
endif()
if(MORPHOGEN_SANITIZE)
  target_compile_options(morphogen_backends PRIVATE -march=native -DHWY_COMPILE_ONLY_STATIC=1)
  return()
endif()

if(EMSCRIPTEN)
  return()
endif()

add_library(morphogen_library SHARED api/library.cpp)
set_target_properties(morphogen_library PROPERTIES
  OUTPUT_NAME morphogen EXPORT_NAME morphogen VERSION ${PROJECT_VERSION} SOVERSION 0
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_features(morphogen_library INTERFACE cxx_std_17)
target_link_libraries(morphogen_library PRIVATE morphogen_api)
target_link_options(morphogen_library PRIVATE LINKER:--no-undefined)
add_dependencies(morphogen_library morphogen_formats)

# What the Python package loads. core/os/modules.cpp knows a library by how its name begins.
add_library(morphogen_python MODULE api/python/bridge.cpp)
set_target_properties(morphogen_python PROPERTIES
  OUTPUT_NAME morphogen.python LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(morphogen_python PRIVATE morphogen_api)
target_link_options(morphogen_python PRIVATE LINKER:--no-undefined)
target_compile_options(morphogen_python PRIVATE -O1)
