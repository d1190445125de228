// The files that a job writes.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "delivery/job.h"
#include "delivery/names.h"
#include "delivery/ownership.h"

namespace morphogen::inline delivery {

/// The pattern in an output's name, unless the name is that of a video or a folder.
std::optional<NamePattern> output_pattern(const std::string& output);

/// A vector file holds its underbase, but a raster cannot.
bool writes_plates(const Job& job, const std::string& path);

/// Throws a UsageError for a CMYK profile that would do nothing to a picture of this name.
void require_fitting_profile(const Job& job, const std::string& path);

/// A picture that a job writes.
struct Output {
  std::string path;
  /// What the name of a panel or a map adds to that of the job's output.
  std::string member{};
  std::map<std::string, std::string> part{};  ///< For its recipe.
  Credit credit{};
};

/// `source` is null for an effect that takes no picture.
inline Credit credit_of(const RowSource* source) {
  return source != nullptr ? source->format().credit : Credit();
}

/// The files that stand for a picture of this name: itself, or its plates.
std::vector<std::string> files_of_picture(const Job& job, const std::string& path);

/// Throws a UsageError if any of them is not the job's to write.
void require_writable(const Job& job, const Output& output);

/// A picture's file, or its plates, with the recipe inside. Plates that an earlier run had and this
/// one has not are removed when the outputs are committed.
std::unique_ptr<RowSink> create_output(const Job& job, const Output& output, OutputSet& outputs);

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

}  // namespace morphogen::inline delivery
