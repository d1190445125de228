// The files that a job writes.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "jobs/job.h"
#include "jobs/names.h"

namespace morphogen::inline jobs {

/// The pattern in an output's name, unless the name is that of a video or a folder.
std::optional<NamePattern> output_pattern(const std::string& output);

/// A vector file holds its underbase, but a raster cannot.
bool writes_plates(const Job& job, const std::string& path);

/// Throws a UsageError for a CMYK profile that would do nothing to a picture of this name.
void require_fitting_profile(const Job& job, const std::string& path);

/// The files that stand for a picture of this name: itself, or its plates.
std::vector<std::string> files_of_picture(const Job& job, const std::string& path);

/// Throws a UsageError if the job reads this file, or saves its recipe there.
void require_free(const Job& job, const std::string& path);

/// A picture's file, or its plates, with the recipe inside.
std::unique_ptr<RowSink> create_output(const Job& job, const std::string& path,
                                       const Recipe& recipe, OutputSet& outputs);

/// The file that a shard writes, where all of them make one picture or one video.
std::string part_name(const std::string& output, const Shard& shard);

/// Tells which shard this is, if the job has one.
void announce_shard(const Job& job);

/// The file of --save-config. It is opened before the work, so that a bad name is an error at once.
class SavedRecipe {
 public:
  /// A file joins `outputs`.
  SavedRecipe(const Job& job, OutputSet& outputs);

  /// For a name such as /dev/stdout, which is written to and not replaced.
  void write_to_stream() const;

 private:
  const Job& job_;
  Descriptor stream_;
};

}  // namespace morphogen::inline jobs
