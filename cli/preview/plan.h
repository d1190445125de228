#pragma once

#include <nlohmann/json.hpp>

#include "preview/look.h"
#include "preview/source.h"

namespace morphogen::preview {

/// All that the page shows of a look, but for its pixels. `format` is that of the file to be
/// written.
nlohmann::json plan_of(const Look& look, const SharedSource& source, const std::string& format);

}  // namespace morphogen::preview
