#pragma once

#include <functional>
#include <string>

namespace morphogen::inline core {

/// Takes a line that the user should see, though the work goes on.
using Notice = std::function<void(const std::string&)>;

inline void ignore_notice(const std::string& /*line*/) {}

/// Passes each different line on once, and one at a time. Any thread may call it.
Notice once_each(Notice notice);

}  // namespace morphogen::inline core
