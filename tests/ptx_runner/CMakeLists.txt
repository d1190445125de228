add_library(ptx_runner STATIC accesses.cpp arithmetic.cpp grid.cpp parser.cpp)
target_link_libraries(ptx_runner PUBLIC cuda_emulator)
target_compile_options(ptx_runner PRIVATE -march=native)

# This alone sees the toolkit's headers, and so none of the emulator's stand-ins for them.
add_library(ptx_runtime OBJECT runtime.cpp)
target_include_directories(ptx_runtime PRIVATE ../cuda_emulator)
target_include_directories(ptx_runtime SYSTEM PRIVATE ${MORPHOGEN_CUDA_HEADERS})

# The very object that goes into the module. Its own link would bring in the real runtime.
add_executable(morphogen-ptx main.cpp $<TARGET_OBJECTS:morphogen_cuda> $<TARGET_OBJECTS:ptx_runtime>)
set_target_properties(morphogen-ptx PROPERTIES LINKER_LANGUAGE CXX CUDA_RUNTIME_LIBRARY None)
target_compile_definitions(morphogen-ptx PRIVATE MORPHOGEN_PTX_FILE="${MORPHOGEN_PTX_FILE}")
target_link_libraries(morphogen-ptx PRIVATE morphogen_cli ptx_runner)
