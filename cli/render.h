// What the commands that render pictures have in common.
#pragma once

#include <functional>
#include <vector>

#include "arguments.h"
#include "command.h"
#include "effects/frame.h"
#include "effects/inker.h"
#include "tiling/run.h"

namespace morphogen::cli {

/// A command's own flags, between those that all share.
std::vector<Flag> with_shared_flags(const std::vector<Flag>& own);

/// The flags of a two-level picture: --depth, --ink and --paper.
std::vector<Flag> with_ink_flags(std::vector<Flag> own);

FrameRequest read_frame(const Arguments& arguments);
Inks read_inks(const Arguments& arguments);

/// Sets up the threads, the back end and the progress bar that the flags ask for, and runs `work`.
void with_run(const Arguments& arguments, const std::function<void(const Run&)>& work);

}  // namespace morphogen::cli
