#pragma once

#include "api/settings.h"
#include "api/table.h"

namespace morphogen::inline api {

/// Makes the command's effect, and tells the job how its input is to be read for that.
std::unique_ptr<Effect> prepared_effect(const EffectCommand& command, Settings& settings);

}  // namespace morphogen::inline api
