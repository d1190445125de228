find_package(PNG REQUIRED)
find_package(JPEG REQUIRED)
find_package(TIFF REQUIRED)
find_package(tomlplusplus REQUIRED)
find_library(LCMS_LIBRARY lcms2 REQUIRED)
find_package(TBB REQUIRED)
find_package(hwy REQUIRED)
find_library(ISAL_LIBRARY isal REQUIRED)

# One library for each folder, linked only to the folders that it may include.
function(morphogen_layer name)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_library(morphogen_${name} STATIC ${sources})
  target_include_directories(morphogen_${name} PUBLIC . include)
  target_link_libraries(morphogen_${name} ${ARGN})
endfunction()

morphogen_layer(core PRIVATE TBB::tbb)
morphogen_layer(rule PUBLIC morphogen_core)
morphogen_layer(io PUBLIC morphogen_core PRIVATE PNG::PNG JPEG::JPEG TIFF::TIFF ${ISAL_LIBRARY} ${LCMS_LIBRARY} tomlplusplus::tomlplusplus)
morphogen_layer(cpu PUBLIC morphogen_rule PRIVATE hwy::hwy)
morphogen_layer(backends PUBLIC morphogen_cpu PRIVATE ${CMAKE_DL_LIBS})
morphogen_layer(tiling PUBLIC morphogen_rule)
morphogen_layer(growth PUBLIC morphogen_rule)
morphogen_layer(effects PUBLIC morphogen_tiling morphogen_growth)
morphogen_layer(sequence PUBLIC morphogen_effects morphogen_io)
morphogen_layer(selftest PUBLIC morphogen_effects)
morphogen_layer(bench PUBLIC morphogen_effects)

file(RELATIVE_PATH module_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/morphogen)
target_compile_definitions(morphogen_backends PRIVATE MORPHOGEN_MODULE_FROM_PROGRAM="${module_from_program}")

# The vector code keeps arrays of vectors and whole bytes of lanes, which rules out the targets
# whose width is unknown at compile time and the one-lane fallback. Highway avoids its other
# fallback under GCC 12 because of a fault in alias analysis, which is therefore turned off.
target_compile_definitions(morphogen_cpu PRIVATE
  HWY_BROKEN_EMU128=0
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV|HWY_SSSE3)")
target_compile_options(morphogen_cpu PRIVATE -fno-strict-aliasing -Wno-ignored-attributes)
# Highway includes each of these files again for every instruction set.
set_source_files_properties(cpu/stages.cpp cpu/flip_step.cpp cpu/classic_step.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(MORPHOGEN_SANITIZE)
  target_compile_options(morphogen_cpu PRIVATE -O2 -march=native -DHWY_COMPILE_ONLY_STATIC)
endif()
