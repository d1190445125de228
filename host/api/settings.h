#pragma once

#include <any>
#include <optional>
#include <string>

#include "api/maps.h"
#include "backends/backends.h"
#include "core/os/allowance.h"
#include "delivery/job.h"
#include "effect/effect.h"

namespace morphogen::inline api {

/// Where and how the work is done. None of it changes a pixel.
struct Hardware {
  BackendChoice backend;
  std::optional<int> threads;
  std::optional<int> tile;
  int64_t memory = usual_budget();
  std::string scratch;
};

/// Everything that parameters set. A member's initial value is its parameter's default.
struct Settings {
  CommonOptions common;
  Job job;
  Hardware hardware;
  bool quiet = false;
  bool timings = false;
  bool wants_faces = false;  ///< If so, the job looks for them in its input.
  /// False for layers of which none would take an input.
  bool takes_input = true;
  std::string start_name;  ///< That of --start, if it is a picture.

  /// Present once the parameters of the run have been read.
  std::optional<MapReader> maps;

  /// The options of the command's model. To ask for those of another is an error.
  template <class Options>
  Options& own() {
    return own_.has_value() ? std::any_cast<Options&>(own_) : own_.emplace<Options>();
  }
  template <class Options>
  [[nodiscard]] const Options& own() const {
    static const Options defaults;
    return own_.has_value() ? std::any_cast<const Options&>(own_) : defaults;
  }
  /// The same, with the common ones filled in.
  template <class Options>
  [[nodiscard]] Options options() const {
    Options all = own<Options>();
    static_cast<CommonOptions&>(all) = common;
    return all;
  }

 private:
  std::any own_;
};

}  // namespace morphogen::inline api
