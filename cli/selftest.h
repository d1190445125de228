#pragma once

#include <functional>
#include <string>

namespace morphogen::cli {

/// Tests every usable back end, and gives `write` its findings as they come; with `lists_stages`,
/// also the stages that passed. Returns whether all did.
bool write_selftest(bool lists_stages, const std::function<void(const std::string&)>& write);

}  // namespace morphogen::cli
