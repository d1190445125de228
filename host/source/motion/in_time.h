#pragma once

#include <string>

#include "filters/field.h"

namespace morphogen::inline source {

/// How much of its span a field of time or sound, or a reveal, has at this frame. Errors name
/// `flag`.
double share_in_time(const FieldSource& source, const FrameTime& time, const std::string& flag);

}  // namespace morphogen::inline source
