#pragma once

#include <memory>

#include "rule/backend.h"
#include "rule/stage.h"
#include "rule/stages/step.h"
#include "rule/workspace.h"

namespace morphogen {

/// The order of the stages, which every back end shares. A back end adds where the planes live and
/// how a stage is run. As it stands, source rows and pixels are taken to be in the same memory as
/// the planes.
class StagedSimulation : public Simulation {
 public:
  void time_stages(StageTimes* times) override { times_ = times; }
  void set_carrying(bool carrying) override { carrying_ = carrying; }
  void feed(const Plane& tones, Range rows) override;
  void prepare(Range band) override;
  void advance(Range band, int step) override;
  void draw(Range rows, int slot) override;
  Window<uint8_t> collect(int slot) override { return work_.pixels[slot]; }
  std::vector<PlaneCopy> inspect(int steps_taken) override;

 protected:
  StagedSimulation(const Schedule& schedule, StateForm form, std::unique_ptr<Memory> memory);

  /// `area` is not empty, and starts at column 0.
  virtual void run_stage(const Stage& stage, Rect area) = 0;
  /// Likewise; its rows start at a multiple of kRowAlignment.
  virtual void run_step(const stage::Step& step, Rect area) = 0;

  [[nodiscard]] const Schedule& schedule() const { return schedule_; }
  [[nodiscard]] const Workspace& workspace() const { return work_; }

 private:
  void run(const Stage& stage, Rect area);
  void blur(const Plane& in, const Plane& scratch, const Plane& out, stage::TapsView taps,
            Range rows);
  /// The rows of nodes for rows of cells that start and end on a node.
  [[nodiscard]] Range node_rows(Range cells) const;

  void find_directions(Range band);
  void pick_kernels(Range rows);
  void set_up_from_picture(Range band);
  void set_up_pattern(Range rows);
  void carry_over(Range band);
  void update_feedback(Range rows, int step);
  void widen_field(Range pixel_rows);

  const Schedule& schedule_;
  const Plan& plan_;
  StateForm form_;
  std::unique_ptr<Memory> memory_;
  Workspace work_;
  bool carrying_ = false;
  StageTimes* times_ = nullptr;
};

}  // namespace morphogen
