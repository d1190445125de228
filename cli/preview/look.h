#pragma once

#include <optional>
#include <string>

#include "api/table.h"

namespace morphogen::preview {

/// A command and its flags, as the page has set them.
struct Look {
  const EffectCommand* command = nullptr;
  Arguments arguments;
  std::optional<int> plate{};  ///< If present, only this ink is to be shown.
  bool shows_source = false;   ///< For a command that may have an input, or none.
  std::string tab{};           ///< Which of the browser's tabs asks for it.

  /// From {"command": NAME, "flags": {NAME: [VALUE, ...]}}, and perhaps "plate" and "source".
  /// Throws a UsageError for a flag that the page may not set.
  static Look parse(const std::string& json);

  [[nodiscard]] bool reads_picture() const {
    return command->reads == Reads::picture || (shows_source && command->reads != Reads::nothing);
  }

  /// As a shell would take it.
  [[nodiscard]] std::string command_line(const std::string& input, const std::string& output) const;

  bool operator==(const Look& other) const {
    return command == other.command && arguments.values == other.arguments.values &&
           plate == other.plate && shows_source == other.shows_source;
  }
};

/// The page may set what decides the picture, but for a file other than a picture.
bool is_offered(const Parameter& parameter);

}  // namespace morphogen::preview
