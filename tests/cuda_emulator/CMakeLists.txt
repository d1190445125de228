find_package(Boost REQUIRED COMPONENTS context)
# The distribution's Thrust, which needs no toolkit and brings in none of its headers.
find_path(THRUST_HEADERS thrust/reduce.h REQUIRED)

add_library(cuda_emulator STATIC machine.cpp memory.cpp streams.cpp kernels.cpp cufft.cpp)
target_include_directories(cuda_emulator PUBLIC . include ${PROJECT_SOURCE_DIR}/cuda)
target_link_libraries(cuda_emulator PUBLIC morphogen_pipeline PRIVATE Boost::context ${FFTW_SINGLE})

# The back end's own files, as plain C++. None is installed, so FFTW's licence reaches no user.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cuda/*.cu)
set_source_files_properties(${sources} PROPERTIES LANGUAGE CXX)
add_library(morphogen_cuda_emulated STATIC ${sources})
target_include_directories(morphogen_cuda_emulated SYSTEM PRIVATE ${THRUST_HEADERS})
target_compile_definitions(morphogen_cuda_emulated PRIVATE THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
target_link_libraries(morphogen_cuda_emulated PUBLIC cuda_emulator)
# nvcc fuses multiply-adds, so no pixel may depend on their absence here.
target_compile_options(morphogen_cuda_emulated PRIVATE -ffp-contract=fast -fno-strict-aliasing)

if(TARGET morphogen_cli)
  add_executable(morphogen-emulated main.cpp)
  target_link_libraries(morphogen-emulated PRIVATE morphogen_cli morphogen_cuda_emulated)
  foreach(program ceilings peers/react_cuda)
    set(source ${PROJECT_SOURCE_DIR}/benchmarks/${program}.cu)
    cmake_path(GET source STEM name)
    set_source_files_properties(${source} PROPERTIES LANGUAGE CXX)
    add_executable(${name}-emulated ${source})
    target_link_libraries(${name}-emulated PRIVATE morphogen_cuda_emulated)
  endforeach()
endif()
