#pragma once

/// Marks a function that both the host and a CUDA device run.
#ifdef __CUDACC__
#define MORPHOGEN_HD __host__ __device__
#else
#define MORPHOGEN_HD
#endif

/// Unrolls the next loop, which keeps the arrays that it indexes in registers.
#ifdef __CUDA_ARCH__
#define MORPHOGEN_UNROLLED _Pragma("unroll")
#elif defined(__CUDACC__)
#define MORPHOGEN_UNROLLED
#else
#define MORPHOGEN_UNROLLED _Pragma("GCC unroll 16")
#endif

/// Keeps a short loop whole until it is vectorised.
#define MORPHOGEN_KEPT_AS_LOOP _Pragma("GCC unroll 1")

/// Tells the compiler that the next loop's iterations may run side by side in a vector.
#if defined(__clang__)
#define MORPHOGEN_INDEPENDENT_ITERATIONS _Pragma("clang loop vectorize(assume_safety)")
#else
#define MORPHOGEN_INDEPENDENT_ITERATIONS _Pragma("GCC ivdep")
#endif

/// For a plain loop outside the CPU back end that gains much from wider vectors: the loader picks
/// the copy. It does so before ThreadSanitizer has started, which that does not survive.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
#define MORPHOGEN_CLONED_FOR_AVX2 __attribute__((target_clones("arch=x86-64-v3", "default")))
/// For loops that multiply 64-bit numbers.
#define MORPHOGEN_CLONED_FOR_AVX512 \
  __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define MORPHOGEN_CLONED_FOR_AVX2
#define MORPHOGEN_CLONED_FOR_AVX512
#endif
