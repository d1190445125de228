// What only the command that serves the preview asks of the system.
#pragma once

#include <string>

namespace morphogen::inline core {

/// Otherwise each thread keeps what it has freed, for itself.
void return_freed_memory();
/// Without a desktop it does nothing, since xdg-open would start a browser in the terminal.
void open_browser(const std::string& address);

}  // namespace morphogen::inline core
