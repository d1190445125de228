#include <cufft.h>
#include <fftw3.h>

#include <array>
#include <cstring>
#include <memory>

#include "machine.h"
#include "steps/cufft_library.h"

namespace emulator {
namespace {

struct FftPlan {
  bool automatic = true;
  cufftType type = CUFFT_R2C;
  size_t reals = 0;  ///< In the whole batch.
  size_t complexes = 0;
  size_t work_bytes = 0;
  void* work = nullptr;
  cudaStream_t stream = nullptr;
  std::shared_ptr<fftwf_plan_s> fftw;
};

std::map<cufftHandle, FftPlan> fft_plans;
cufftHandle last_handle = 0;

cufftResult reject(cufftResult status, const std::string& why) {
  static_cast<void>(refuse(cudaErrorInvalidValue, why));
  return status;
}

cufftResult result_of(cudaError_t status) {
  if (status == cudaSuccess) return CUFFT_SUCCESS;
  return status == cudaErrorMemoryAllocation ? CUFFT_ALLOC_FAILED : CUFFT_EXEC_FAILED;
}

template <class Body>
cufftResult plan_call(const char* name, cufftHandle handle, const Body& body) {
  const std::lock_guard lock(machine().mutex);
  if (const cudaError_t status = admit(name)) return result_of(status);
  const auto found = fft_plans.find(handle);
  return found == fft_plans.end() ? CUFFT_INVALID_PLAN : body(found->second);
}

bool is_fast_size(int size) {
  for (const int prime : {2, 3, 5, 7}) {
    while (size > 0 && size % prime == 0) size /= prime;
  }
  return size == 1;
}

template <class Transform>
cufftResult execute(const FftPlan& plan, cufftType type, float* reals, cufftComplex* complexes,
                    const Transform& transform) {
  if (!plan.fftw) return CUFFT_INVALID_PLAN;
  if (plan.type != type) return CUFFT_INVALID_TYPE;
  if (!is_device_memory(plan.work, plan.work_bytes)) {
    return reject(CUFFT_NO_WORKSPACE, "cuFFT has no work area, or too small a one");
  }
  if (!is_device_memory(reals, plan.reals * sizeof(float)) ||
      !is_device_memory(complexes, plan.complexes * sizeof(cufftComplex))) {
    return reject(CUFFT_INVALID_VALUE, "cuFFT was given a host pointer, or too little memory");
  }
  if ((reinterpret_cast<uintptr_t>(reals) | reinterpret_cast<uintptr_t>(complexes)) % 8 != 0) {
    return reject(CUFFT_INVALID_VALUE, "cuFFT was given a pointer not aligned to 8 bytes");
  }
  if (static_cast<void*>(reals) == complexes) {
    return reject(CUFFT_NOT_SUPPORTED, "a transform in place needs padded rows: not emulated");
  }
  return result_of(enqueue(plan.stream, [plan, transform] {
    transform(plan);
    // The part that fits a cache is enough to spoil anything kept there.
    std::memset(plan.work, kPoison, std::min<size_t>(plan.work_bytes, 1 << 16));
  }));
}

}  // namespace
}  // namespace emulator

using namespace emulator;

cufftResult cufftGetVersion(int* version) {
  *version = 12000;
  return CUFFT_SUCCESS;
}

cufftResult cufftCreate(cufftHandle* plan) {
  return result_of(api_call(__func__, [&] {
    *plan = ++last_handle;
    fft_plans[*plan] = {};
    ++machine().live_objects;
    return cudaSuccess;
  }));
}

cufftResult cufftDestroy(cufftHandle plan) {
  return result_of(releasing_call(__func__, [&] {
    const auto node = fft_plans.extract(plan);
    if (node.empty()) return cudaErrorInvalidValue;
    --machine().live_objects;
    const FftPlan& gone = node.mapped();
    return gone.automatic && gone.work != nullptr ? cudaFree(gone.work) : cudaSuccess;
  }));
}

cufftResult cufftSetAutoAllocation(cufftHandle plan, int automatic) {
  return plan_call(__func__, plan, [&](FftPlan& p) {
    if (p.fftw) return reject(CUFFT_INVALID_PLAN, "allocation is chosen before planning");
    p.automatic = automatic != 0;
    return CUFFT_SUCCESS;
  });
}

cufftResult cufftMakePlanMany(cufftHandle plan, int rank, int* sizes, int* in_layout,
                              int /*in_stride*/, int /*in_distance*/, int* out_layout,
                              int /*out_stride*/, int /*out_distance*/, cufftType type, int batch,
                              size_t* work_bytes) {
  return plan_call(__func__, plan, [&](FftPlan& p) {
    if (p.fftw) return reject(CUFFT_INVALID_PLAN, "a handle is planned once");
    if (rank != 2 || in_layout != nullptr || out_layout != nullptr) return CUFFT_NOT_SUPPORTED;
    if (!is_fast_size(sizes[0]) || !is_fast_size(sizes[1])) {
      return reject(CUFFT_INVALID_SIZE, "a size with a large prime factor is slow and inaccurate");
    }
    if (batch < 1 || int64_t{sizes[0]} * sizes[1] * batch > INT32_MAX) return CUFFT_INVALID_SIZE;
    const int reals = sizes[0] * sizes[1];
    const int complexes = sizes[0] * (sizes[1] / 2 + 1);
    p.type = type;
    p.reals = size_t{1} * reals * batch;
    p.complexes = size_t{1} * complexes * batch;
    *work_bytes = p.work_bytes = 8 * p.reals * sizeof(cufftComplex);
    if (p.automatic && cudaMalloc(&p.work, p.work_bytes) != cudaSuccess) return CUFFT_ALLOC_FAILED;

    // An estimated plan never touches its arrays.
    std::array<float, 2> real{};
    fftwf_complex complex{};
    const unsigned flags = FFTW_ESTIMATE | FFTW_UNALIGNED;
    p.fftw.reset(type == CUFFT_R2C
                     ? fftwf_plan_many_dft_r2c(2, sizes, batch, real.data(), nullptr, 1, reals,
                                               &complex, nullptr, 1, complexes, flags)
                     : fftwf_plan_many_dft_c2r(2, sizes, batch, &complex, nullptr, 1, complexes,
                                               real.data(), nullptr, 1, reals, flags),
                 fftwf_destroy_plan);
    return CUFFT_SUCCESS;
  });
}

cufftResult cufftSetStream(cufftHandle plan, cudaStream_t stream) {
  return plan_call(__func__, plan, [&](FftPlan& p) {
    if (p.stream != nullptr && p.stream != stream) {
      return reject(CUFFT_INVALID_PLAN, "a plan belongs to one stream");
    }
    p.stream = stream;
    return CUFFT_SUCCESS;
  });
}

cufftResult cufftSetWorkArea(cufftHandle plan, void* area) {
  return plan_call(__func__, plan, [&](FftPlan& p) {
    if (p.automatic) return CUFFT_NOT_SUPPORTED;
    p.work = area;
    return CUFFT_SUCCESS;
  });
}

cufftResult cufftExecR2C(cufftHandle plan, float* in, cufftComplex* out) {
  return plan_call(__func__, plan, [&](const FftPlan& found) {
    return execute(found, CUFFT_R2C, in, out, [in, out](const FftPlan& p) {
      fftwf_execute_dft_r2c(p.fftw.get(), in, reinterpret_cast<fftwf_complex*>(out));
    });
  });
}

cufftResult cufftExecC2R(cufftHandle plan, cufftComplex* in, float* out) {
  return plan_call(__func__, plan, [&](const FftPlan& found) {
    return execute(found, CUFFT_C2R, out, in, [in, out](const FftPlan& p) {
      fftwf_execute_dft_c2r(p.fftw.get(), reinterpret_cast<fftwf_complex*>(in), out);
      std::memset(in, kPoison, p.complexes * sizeof(cufftComplex));
      if (const float error = machine().settings.fft_error; error != 0) {
        for (float& value : std::span(out, p.reals)) value += error;
      }
    });
  });
}

const morphogen::cuda::Cufft* morphogen::cuda::find_cufft() {
  static constexpr Cufft kFunctions{cufftGetVersion,        cufftCreate,       cufftDestroy,
                                    cufftSetAutoAllocation, cufftMakePlanMany, cufftSetStream,
                                    cufftSetWorkArea,       cufftExecR2C,      cufftExecC2R};
  return machine().settings.has_cufft ? &kFunctions : nullptr;
}
