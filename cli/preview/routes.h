#pragma once

#include <mutex>

#include "preview/http.h"
#include "preview/map_shelf.h"
#include "preview/printer.h"
#include "preview/viewer.h"

namespace morphogen::preview {

/// Answers the page's requests, which docs/architecture.md lists.
class Routes {
 public:
  /// `run_flags.inputs` may name the first picture.
  Routes(const Arguments& run_flags, const Settings& settings);

  /// A failure is an answer too.
  Response answer(const Request& request);
  /// Ends all the work that is under way.
  void cancel();

 private:
  Response get(const Request& request);
  Response post(const Request& request);
  Response take_file(const Request& request);
  Response take_frame(const Request& request);
  Response take_map(const Request& request);
  /// Makes it the picture that is being worked on.
  Response show(const SharedSource& source);
  [[nodiscard]] SharedSource source() const;
  Look look_in(const Request& request);

  std::string scratch_;
  std::optional<std::string> sound_;
  Room room_;
  MapShelf maps_;
  Viewer viewer_;
  Printer printer_;
  mutable std::mutex mutex_;
  SharedSource source_;
};

}  // namespace morphogen::preview
