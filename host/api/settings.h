#pragma once

#include <optional>
#include <string>

#include "api/maps.h"
#include "backends/backends.h"
#include "core/os/allowance.h"
#include "delivery/job.h"
#include "effect/effect.h"
#include "models/models.h"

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
  PictureOptions picture;
  Directing directing;
  InkOptions inking;
  HalftoneOptions halftone;
  std::vector<NamedCurve> measured_curves;  ///< Those of --curve, not yet matched to the inks.
  PatternOptions pattern;
  ReliefOptions relief;
  ReactOptions react;
  MultiscaleOptions multiscale;
  PaintOptions growth;
  Job job;
  Hardware hardware;
  bool quiet = false;
  bool timings = false;

  /// Present once the parameters of the run have been read.
  std::optional<MapReader> maps;
};

}  // namespace morphogen::inline api
