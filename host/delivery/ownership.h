// Which files are a job's own. It may replace one that the user named. Any other, whose name the
// job makes up, it may replace or remove only if morphogen wrote it in the same role.
#pragma once

#include <string>

#include "delivery/job.h"

namespace morphogen::inline delivery {

/// Throws a UsageError if the job reads this file, or saves its recipe there.
void require_free(const Job& job, const std::string& path);

/// For a name that the job made up. Throws a UsageError unless no such file exists, or it holds a
/// recipe with this `member`.
void require_own(const std::string& path, const std::string& member);
[[noreturn]] void refuse_to_replace(const std::string& path);

/// For the name of a plate or a panel that this job does not have. If an earlier run left one, it
/// is removed when the outputs are committed.
void retire(const Job& job, const std::string& path, const std::string& member, OutputSet& outputs);

}  // namespace morphogen::inline delivery
