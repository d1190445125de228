#pragma once

#include "arguments.h"
#include "command.h"
#include "io/output_file.h"
#include "sequence/job.h"

namespace morphogen::cli {

/// Lays the flags over those of --config, and those over the --preset's.
Arguments with_recipes(const Command& command, Arguments arguments);

/// The flags that decide the picture.
Recipe recipe_of(const Command& command, const Arguments& arguments);

/// It says nothing until its callbacks are set.
Job read_job(const Command& command, const Arguments& arguments);

/// The file of --save-config, written but not committed, or null. It is opened before the work, so
/// that a bad name is an error at once.
std::unique_ptr<OutputFile> prepare_config(const Arguments& arguments, const Job& job);

/// Runs a command that has an effect, with progress and messages. Returns the exit status.
int run_effect(const Command& command, const Arguments& given);

}  // namespace morphogen::cli
