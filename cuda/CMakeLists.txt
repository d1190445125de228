# Machine code for one architecture takes seconds, and its PTX runs on all later ones, though the
# driver must then compile it. So the cards at hand get machine code too; and packages ship it for each.
if(MORPHOGEN_PACKAGE)
  set(CMAKE_CUDA_ARCHITECTURES 75-real 80-real 86-real 89-real 90-real 100-real 120-real 75-virtual)
elseif(NOT DEFINED CMAKE_CUDA_ARCHITECTURES)
  set(CMAKE_CUDA_ARCHITECTURES 75)
  execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
                  OUTPUT_VARIABLE cards ERROR_QUIET)
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code OUTPUT_VARIABLE known ERROR_QUIET)
  string(REGEX MATCHALL "[0-9]+\\.[0-9]" cards "${cards}")
  list(REMOVE_DUPLICATES cards)
  foreach(card IN LISTS cards)
    string(REPLACE "." "" card ${card})
    if(card GREATER 75 AND known MATCHES "sm_${card}\n")
      list(APPEND CMAKE_CUDA_ARCHITECTURES ${card}-real)
    endif()
  endforeach()
endif()
enable_language(CUDA)
# CMake before 3.25.2 does not know that nvcc has C++20.
if(NOT CMAKE_CUDA20_STANDARD_COMPILE_OPTION)
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
endif()
find_package(CUDAToolkit)
if(NOT TARGET CUDA::cufft)
  message(WARNING "The CUDA module is left out: the toolkit has no cuFFT")
  return()
endif()

# Each start of nvcc costs seconds, so it compiles one file that includes the rest.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cu)
list(TRANSFORM sources REPLACE "(.+)" "#include \"\\1\"\n")
string(JOIN "" includes ${sources})
file(CONFIGURE OUTPUT all.cu CONTENT "${includes}")

# Apart from the rest, so that the tests can link the rest to a stand-in for cuFFT.
add_library(morphogen_cufft_library STATIC steps/cufft_library.cpp)
target_include_directories(morphogen_cufft_library SYSTEM PRIVATE ${CMAKE_CUDA_TOOLKIT_INCLUDE_DIRECTORIES})
target_link_libraries(morphogen_cufft_library PUBLIC morphogen_core)

add_library(morphogen_cuda MODULE ${CMAKE_CURRENT_BINARY_DIR}/all.cu)
set_target_properties(morphogen_cuda PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  # The first place where cuFFT is looked for.
  INSTALL_RPATH "${CUDAToolkit_LIBRARY_DIR}"
  # Otherwise CMake pads the path with empty entries, which stand for the current folder.
  BUILD_WITH_INSTALL_RPATH ON
  CUDA_STANDARD 20
  CUDA_RUNTIME_LIBRARY Static
  CUDA_VISIBILITY_PRESET hidden)
target_include_directories(morphogen_cuda PRIVATE .)
target_link_libraries(morphogen_cuda PRIVATE morphogen_pipeline morphogen_cufft_library ${CMAKE_DL_LIBS})
target_link_options(morphogen_cuda PRIVATE LINKER:--no-undefined LINKER:--exclude-libs,ALL)

target_compile_options(morphogen_cuda PRIVATE
  --threads=0 -Xptxas=--warn-on-spills,--warn-on-local-memory-usage
  -Xcompiler=-Wall,-Wextra,-Wno-restrict)
# The tests run the PTX for the oldest architecture, which nvcc names only if there are several.
if(MORPHOGEN_TESTS AND CMAKE_CUDA_ARCHITECTURES MATCHES "(^|;)75(-virtual)?(;|$)")
  target_compile_options(morphogen_cuda PRIVATE --keep --keep-dir=${CMAKE_CURRENT_BINARY_DIR})
  set(ptx all.ptx)
  if(CMAKE_CUDA_ARCHITECTURES MATCHES ";")
    set(ptx all.compute_75.ptx)
  endif()
  set(MORPHOGEN_PTX_FILE ${CMAKE_CURRENT_BINARY_DIR}/${ptx} PARENT_SCOPE)
  # Those of this nvcc, which need not be the toolkit that CMake finds first.
  set(MORPHOGEN_CUDA_HEADERS ${CMAKE_CUDA_TOOLKIT_INCLUDE_DIRECTORIES} PARENT_SCOPE)
endif()
if(MORPHOGEN_WERROR)
  target_compile_options(morphogen_cuda PRIVATE -Werror=all-warnings -Xptxas=--warning-as-error)
endif()

# What benchmarks/on-card runs beside morphogen. The archive holds them.
set(benchmarks ${PROJECT_SOURCE_DIR}/benchmarks)
add_executable(ceilings EXCLUDE_FROM_ALL ${benchmarks}/ceilings.cu check.cu steps/transforms.cu)
target_include_directories(ceilings PRIVATE .)
target_link_libraries(ceilings PRIVATE morphogen_cufft_library)
add_executable(react_cuda EXCLUDE_FROM_ALL ${benchmarks}/peers/react_cuda.cu)
set_target_properties(ceilings react_cuda PROPERTIES CUDA_STANDARD 20 CUDA_RUNTIME_LIBRARY Static)
