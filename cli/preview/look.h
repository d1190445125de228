#pragma once

#include <string>

#include "api/table.h"

namespace morphogen::preview {

/// A command and its flags, as the page has set them.
struct Look {
  const EffectCommand* command = nullptr;
  Arguments arguments;
  std::string tab{};  ///< Which of the browser's tabs asks for it.

  /// From {"command": NAME, "flags": {NAME: [VALUE, ...]}}. Throws a UsageError for a flag that the
  /// page may not set.
  static Look parse(const std::string& json);

  /// As a shell would take it.
  [[nodiscard]] std::string command_line(const std::string& input, const std::string& output) const;

  bool operator==(const Look& other) const {
    return command == other.command && arguments.values == other.arguments.values;
  }
};

/// The page may set what decides the picture, and nothing that names a file.
bool is_offered(const Parameter& parameter);

}  // namespace morphogen::preview
