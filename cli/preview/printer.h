#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <string>

#include "preview/http.h"
#include "preview/lane.h"
#include "preview/source.h"

namespace morphogen::preview {

/// A TIFF for each ink. Any other format is an extension without its dot.
inline constexpr const char* kPlatesFormat = "plates";

/// Runs the full render, and keeps its files, nameless, until that tab's next.
class Printer {
 public:
  Printer(const Arguments& run_flags, Room& room) : lane_(run_flags, room, Room::printing) {}

  /// Returns how many files there are: plates and panels
  /// are files of their own.
  int render(const Look& look, const Source* source, const std::string& format);
  [[nodiscard]] Response download(const std::string& tab, int index) const;

  [[nodiscard]] Lane& lane() { return lane_; }

 private:
  Lane lane_;
  mutable std::mutex mutex_;
  std::deque<std::pair<std::string, std::vector<Response>>>
      files_;  ///< With their tabs, the oldest first.
};

/// With the flags that this format needs.
Look for_format(Look look, const std::string& format);

/// What the output of this look is called, such as photo-halftone.png. Throws a UsageError for a
/// format that is not offered.
std::string output_name(const Look& look, const Source* source, const std::string& format);

}  // namespace morphogen::preview
