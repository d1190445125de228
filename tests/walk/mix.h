// A job drawn at random from the table of parameters, so that a new flag joins in by itself.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "api/table.h"
#include "support/renders.h"

namespace morphogen::test {

struct Mix {
  using Flags = std::vector<std::pair<std::string, std::string>>;

  const EffectCommand* command = nullptr;
  std::string input{};
  std::string output{};  ///< Within a folder that the caller chooses.
  Flags flags{};

  /// Writes the files that it names, in the current folder.
  static Mix drawn(Dice& dice);

  /// Those that `any_value` may name.
  static void save_named_files(Size map);

  [[nodiscard]] bool has(const std::string& flag) const;
  [[nodiscard]] Mix with(const Flags& more) const;
  /// As it would be typed.
  [[nodiscard]] std::string line() const;
};

/// Any value of the right form. It is empty if the parameter needs examples, and has none.
std::string any_value(const Parameter& parameter, Dice& dice);
/// False for those that the walk gives by itself, to compare one render with another.
bool is_drawn(const Parameter& parameter);

}  // namespace morphogen::test
