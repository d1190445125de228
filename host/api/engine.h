#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "api/machine.h"
#include "api/settings.h"
#include "api/table.h"
#include "delivery/frames/frame_clock.h"
#include "delivery/frames/frame_pacer.h"
#include "delivery/frames/scene_follower.h"
#include "image/raster.h"
#include "models/halftone/calibration.h"

namespace morphogen::inline api {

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

  /// A file's name, a picture in memory, or neither for an effect that takes no picture.
  struct Source {
    std::string path{};
    const Raster* picture = nullptr;
  };

  [[nodiscard]] const Effect& effect() const { return *effect_; }

  JobResult render_files(const Source& input, const std::string& output, const JobReports& reports,
                         const Progress& progress);
  /// The result has 8 or 16 bits a sample.
  Raster render_raster(const Source& input, const Progress& progress,
                       const Notice& notice = ignore_notice);
  /// The same for the next frame of a sequence, which new arguments or a failure end. The result is
  /// empty for a frame that --frames leaves out.
  Raster render_frame(const Raster& frame, const Progress& progress,
                      const Notice& notice = ignore_notice);
  /// Whether --frames leaves out all that follows.
  [[nodiscard]] bool is_past_last_frame() const {
    return sequence_ && settings_.job.frames && sequence_->place > settings_.job.frames->last;
  }
  /// The next frame is then the first.
  void end_sequence() { sequence_.reset(); }

  /// For any other use of the effect. If a device fails, `work` is called again.
  void use(const Progress& progress, const std::function<void(Effect&, const Context&)>& work,
           const Notice& notice = {});

  /// What the last render ran on.
  [[nodiscard]] const std::string& backend_description() const { return backend_description_; }

  /// Stops the render that is under way, if there is one. Any thread may call it.
  void cancel() { cancelled_ = true; }

 private:
  struct Sequence {
    explicit Sequence(const Job& job) : pacer(job), clock(job), follower(job) {}

    FramePacer pacer;
    FrameClock clock;
    SceneFollower follower;
    int64_t place = 0;
  };

  void take(const EffectCommand& command, Arguments arguments);
  void report_idle_flags(const JobShape& shape, const Notice& notice) const;
  /// Throws unless the command takes such an input.
  [[nodiscard]] Job job_for(const Source& input, const std::string& output,
                            const Notice& notice) const;
  /// The same for a result in memory. It refuses the flags that only files can honour.
  [[nodiscard]] Job job_in_memory(const Source& input, const Notice& notice) const;

  const EffectCommand* command_ = nullptr;
  Arguments arguments_;
  Settings settings_;
  Machine machine_;
  Calibrations calibrations_;
  std::unique_ptr<Effect> effect_;
  std::unique_ptr<Sequence> sequence_;
  std::string backend_description_;
  std::atomic<bool> cancelled_ = false;
};

}  // namespace morphogen::inline api
