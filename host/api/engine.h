#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "api/machine.h"
#include "api/settings.h"
#include "api/table.h"
#include "effects/halftone/calibration.h"
#include "image/raster.h"

namespace morphogen {

/// Runs an effect on picture after picture: all of the program's rendering, and the library's
/// `Renderer`. It keeps its back end and its calibrations for as long as it lives, and the effect's
/// plans and buffers until its arguments change.
class Engine {
 public:
  using Progress = std::function<void(double)>;

  Engine(const EffectCommand& command, const Arguments& arguments) {
    configure(command, arguments);
  }

  /// If it throws, all stays as it was.
  void configure(const EffectCommand& command, const Arguments& given);
  [[nodiscard]] const Settings& settings() const { return settings_; }

  JobResult render_files(const std::string& input, const std::string& output,
                         const JobReports& reports, const Progress& progress);
  /// `input` is null for an effect that takes no picture. The result has 8 or 16 bits a sample.
  Raster render_raster(const Raster* input, const Progress& progress);

  /// What the last render ran on.
  [[nodiscard]] const std::string& backend_description() const { return backend_description_; }

  /// Stops the render that is under way, if there is one. Any thread may call it.
  void cancel() { cancelled_ = true; }

 private:
  void run(const Progress& progress, bool has_input, const Notice& notice,
           const std::function<void(const Run&)>& work);

  const EffectCommand* command_ = nullptr;
  Arguments arguments_;
  Settings settings_;
  Machine machine_;
  Calibrations calibrations_;
  std::unique_ptr<Effect> effect_;
  std::string backend_description_;
  std::atomic<bool> cancelled_ = false;
};

}  // namespace morphogen
