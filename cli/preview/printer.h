#pragma once

#include <memory>
#include <mutex>
#include <string>

#include "preview/http.h"
#include "preview/lane.h"
#include "preview/source.h"

namespace morphogen::preview {

/// Runs the full render, and keeps its file, nameless, until the next.
class Printer {
 public:
  explicit Printer(const Arguments& run_flags) : lane_(run_flags) {}

  /// `format` is an extension without its dot. Returns the file's size.
  int64_t render(const Look& look, const Source* source, const std::string& format);
  [[nodiscard]] Response download() const;

  [[nodiscard]] double share_done() const { return lane_.share_done(); }
  void cancel() { lane_.cancel(); }

 private:
  Lane lane_;
  mutable std::mutex mutex_;
  std::optional<Response> file_;
};

/// What the output of this look is called, such as photo-halftone.png. Throws a UsageError for a
/// format that is not offered.
std::string output_name(const Look& look, const Source* source, const std::string& format);

}  // namespace morphogen::preview
