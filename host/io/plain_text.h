#pragma once

#include <string>
#include <string_view>

namespace morphogen::inline io {

bool is_utf8(std::string_view bytes);

/// As UTF-8 with line feeds, however an editor saved it. `name` is for errors.
std::string plain_text(std::string_view bytes, const std::string& name);

}  // namespace morphogen::inline io
