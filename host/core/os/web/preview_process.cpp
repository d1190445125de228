// The engine is in the browser already, and has one heap.
#include "core/os/preview_process.h"

namespace morphogen::inline core {

void return_freed_memory() {}
void open_browser(const std::string& /*address*/) {}

}  // namespace morphogen::inline core
