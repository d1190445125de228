// What the commands that render pictures have in common.
#pragma once

#include <functional>
#include <vector>

#include "arguments.h"
#include "backends/backends.h"
#include "command.h"
#include "effects/effect.h"

namespace morphogen::cli {

/// A command's own flags, between those that all share. `reads_picture` adds those for inputs.
std::vector<Flag> with_shared_flags(const std::vector<Flag>& own, bool reads_picture);

/// The flags of a two-level picture: --depth, --ink and --paper.
std::vector<Flag> with_ink_flags(std::vector<Flag> own);

/// The flags that choose the hardware.
std::vector<Flag> hardware_flags();

BackendChoice read_backend(const Arguments& arguments);
FrameRequest read_frame(const Arguments& arguments);
Inks read_inks(const Arguments& arguments);

/// Sets up the threads and the back end that the flags ask for, and runs `work`.
void with_run(const Arguments& arguments, const std::function<void(const Run&)>& work);

}  // namespace morphogen::cli
