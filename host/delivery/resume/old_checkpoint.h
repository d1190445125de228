// Checkpoints of format 1, which release 0.1.0 wrote. One lists the places that were done, and says
// nothing of what was read or written, so each finished picture is judged by looking at it.
#pragma once

#include <string>
#include <vector>

#include "delivery/resume/item_selection.h"

namespace morphogen::inline delivery {

/// The items that can be kept: they are listed, and their files are whole, carry this job's recipe
/// and are newer than all that it reads. `ranges` is the `done` entry: pairs of a first place and
/// the one after the last, counting only the shard's own items.
std::vector<Item> finished_in_old_checkpoint(const Job& job, const OutputNames& names,
                                             const ItemPlan& work, const std::string& ranges);

}  // namespace morphogen::inline delivery
