#include "backends/backends.h"

#include "cpu/cpu_backend.h"
#include "rule/reference.h"

namespace morphogen {

std::unique_ptr<Backend> make_backend(BackendKind kind) {
  if (kind == BackendKind::cuda) {
    throw Error("--backend cuda: this program was built without CUDA; use --backend cpu");
  }
  return kind == BackendKind::reference ? make_reference_backend() : make_cpu_backend();
}

}  // namespace morphogen
