// Stands in for oneTBB's allocator in the sanitised tests. The real one reuses memory where no
// sanitiser can see it: once it gives a finished thread's memory to another thread, ThreadSanitizer
// reports a race between the two. oneTBB prefers a library of that name that is already loaded.
#include <cstdlib>

#pragma GCC visibility push(default)
extern "C" {

void* scalable_malloc(size_t bytes) {
  return std::malloc(bytes);
}

void scalable_free(void* memory) {
  std::free(memory);
}

void* scalable_aligned_malloc(size_t bytes, size_t alignment) {
  return std::aligned_alloc(alignment, (bytes + alignment - 1) / alignment * alignment);
}

void scalable_aligned_free(void* memory) {
  std::free(memory);
}

}  // extern "C"
#pragma GCC visibility pop
