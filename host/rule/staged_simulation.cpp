#include "rule/staged_simulation.h"

#include <utility>

namespace morphogen {

StagedSimulation::StagedSimulation(const Schedule& schedule, StateForm form,
                                   std::unique_ptr<Memory> memory)
    : schedule_(schedule),
      plan_(schedule.plan),
      form_(form),
      memory_(std::move(memory)),
      work_(schedule, form, *memory_) {}

void StagedSimulation::run(const Stage& stage, Rect area) {
  if (!area.empty()) time_stage(times_, name_of(stage), [&] { run_stage(stage, area); });
}

void StagedSimulation::blur(const Plane& in, const Plane& scratch, const Plane& out,
                            stage::TapsView taps, Range rows) {
  run(stage::BlurDown{in, scratch, taps}, out.strip(rows));
  run(stage::BlurAcross{scratch, out, taps}, out.strip(rows));
}

Range StagedSimulation::node_rows(Range cells) const {
  return {cells.begin >> plan_.node_shift, cells.end >> plan_.node_shift};
}

void StagedSimulation::feed(const Plane& tones, Range rows) {
  run(stage::ResampleAcross{tones, work_.narrowed, work_.source_across, 0, kWhite},
      work_.narrowed.strip(rows));
}

void StagedSimulation::prepare(Range band) {
  if (plan_.picture) set_up_from_picture(band);
  if (plan_.follow) find_directions(band);
  if (work_.kernels) pick_kernels(band.shifted(-schedule_.setup_lag));
  if (plan_.pattern) set_up_pattern(band);
  if (plan_.carry) carry_over(band);
}

void StagedSimulation::set_up_from_picture(Range band) {
  const Workspace& w = work_;
  run(stage::ResampleDown{w.narrowed, w.tones, w.source_down}, w.tones.strip(band));
  blur(w.tones, w.scratch, w.soft, w.soft_taps, band.shifted(-schedule_.soft_lag));

  const Range rows = band.shifted(-schedule_.setup_lag);
  const Rect cells = w.bias.strip(rows);
  run(stage::WhiteNoise{w.white_noise, subkey(plan_.key, -1), plan_.placement},
      w.white_noise.strip(rows.shifted(schedule_.soft_lag)));
  blur(w.white_noise, w.scratch, w.noise, w.grain_taps, rows);
  blur(w.tones, w.scratch, w.broad, w.broad_taps, rows);
  run(stage::SetUpFromTone{w.tones, w.soft, w.broad, w.noise, w.curve, plan_.picture->detail_gain,
                           plan_.picture->noise_gain, plan_.least_bias(), plan_.greatest_bias(),
                           w.bias, w.state_at(0)},
      cells);

  if (plan_.feedback) {
    run(stage::MeanTone{w.tones, w.mean, plan_.node_shift}, w.mean.strip(node_rows(rows)));
  }
  if (plan_.classic && plan_.classic->weight) {
    run(stage::SampleField{w.weight_field, plan_.placement, w.weight}, cells);
  } else if (plan_.classic) {
    run(stage::WeightFromTone{w.soft, w.weight_curve, w.weight}, cells);
  }
}

void StagedSimulation::set_up_pattern(Range rows) {
  const Workspace& w = work_;
  const Rect cells = w.bias.strip(rows);
  const auto add = [&](const FieldView& field, int factor, const Plane& total) {
    if (field.from == 0 && field.span == 0) return;
    run(stage::SampleField{field, plan_.placement, w.scratch}, cells);
    run(stage::AddMultiple{w.scratch, factor, total}, cells);
  };
  run(stage::SampleField{w.bias_fields[0], plan_.placement, w.bias}, cells);
  add(w.bias_fields[1], 1, w.bias);
  add(w.level, plan_.angles, w.kernels);
  if (plan_.pattern->start) {
    run(stage::SampleField{w.start, plan_.placement, w.scratch}, cells);
  } else {
    run(stage::WhiteNoise{w.scratch, plan_.key, plan_.placement}, cells);
  }
  run(stage::StartWherePositive{w.scratch, w.state_at(0)}, cells);
}

void StagedSimulation::find_directions(Range band) {
  const Workspace& w = work_;
  const Range rows = node_rows(band.shifted(-schedule_.direction_lag));
  run(stage::Tensor{w.soft, w.tensor[0], w.tensor[1], plan_.node_shift},
      w.phase.strip(node_rows(band.shifted(-schedule_.tensor_lag))));
  for (int part = 0; part < 2; ++part) {
    blur(w.tensor[part], w.node_scratch, w.near[part], w.near_taps,
         node_rows(band.shifted(-schedule_.near_lag)));
    blur(w.near[part], w.node_scratch, w.far[part], w.far_taps, rows);
  }
  run(stage::Direction{w.near[0], w.near[1], w.far[0], w.far[1], w.phase}, w.phase.strip(rows));
  run(stage::Spread{w.phase, w.spread_phase, plan_.node_shift}, w.spread_phase.strip(rows));
}

void StagedSimulation::pick_kernels(Range rows) {
  const Workspace& w = work_;
  const Rect cells = w.kernels.strip(rows);
  if (plan_.follow) {
    run(stage::PickKernel{w.spread_phase, plan_.node_shift, plan_.angles, w.kernels}, cells);
  } else {
    run(stage::SampleField{w.angle, plan_.placement, w.scratch}, cells);
    run(stage::PickKernel{w.scratch, 0, plan_.angles, w.kernels}, cells);
  }
}

void StagedSimulation::carry_over(Range band) {
  const Workspace& w = work_;
  const Rect leading = w.tone_now.strip(node_rows(band.shifted(-schedule_.change_lag)));
  const Range rows = band.shifted(-schedule_.setup_lag);
  run(stage::MeanTone{w.soft, w.tone_now, plan_.node_shift}, leading);
  if (carrying_) {
    run(stage::FindChanges{w.tone_now, w.tone_then, plan_.carry->threshold, w.changed}, leading);
    blur(w.changed, w.node_scratch, w.changed_nearby, w.spread_taps, node_rows(rows));
  }
  run(stage::ChooseActivity{w.tone_now, carrying_ ? w.changed_nearby : Plane(), w.tone_then,
                            w.feedback, w.activity},
      w.activity.strip(node_rows(rows)));
  if (carrying_) {
    run(stage::CarryCells{w.activity, plan_.node_shift, w.field, w.kernels, w.bias, w.state_at(0)},
        w.bias.strip(rows));
  }
}

void StagedSimulation::advance(Range band, int step) {
  const Range rows = band.shifted(-schedule_.step_lag(step));
  const bool last = step == (carrying_ ? plan_.carry->steps : plan_.steps) - 1;
  stage::Step work;
  work.index = step;
  work.earlier = work_.state_at(step - 1);
  work.state = work_.state_at(step);
  work.next = work_.state_at(step + 1);
  work.kernels = work_.kernels;
  work.holding = carrying_;
  work.bias = work_.bias;
  work.node_shift = plan_.node_shift;
  work.bank = work_.bank;
  if (last) work.field = work_.field;
  if (plan_.feedback && (carrying_ || step >= plan_.feedback->first_step)) {
    update_feedback(rows, step);
    work.feedback = work_.spread_feedback;
  }
  if (plan_.classic) {
    work.weight = work_.weight;
    work.inhibitors = work_.inhibitors;
    work.noise = {subkey(plan_.key, step), plan_.classic->noise_height, plan_.classic->noise_chance,
                  plan_.placement.origin};
  }
  if (const Rect cells = work_.bias.strip(rows); !cells.empty()) {
    time_stage(times_, stage::Step::kName, [&] { run_step(work, cells); });
  }
  if (last && work_.softened) {
    blur(work_.field, work_.scratch, work_.softened, work_.soften_taps,
         band.shifted(-schedule_.drawing_lag));
  }
}

void StagedSimulation::update_feedback(Range rows, int step) {
  const Workspace& w = work_;
  // Cells interpolate between nodes, so the running total keeps one row of nodes ahead of them.
  const Rect fresh = w.feedback.strip(node_rows(rows).shifted(1));
  if (!fresh.empty()) {
    run(stage::Excess{w.state_at(step), w.mean, w.excess, plan_.node_shift},
        w.excess.strip(fresh.rows.grown(w.feedback_taps.reach)));
    blur(w.excess, w.node_scratch, w.blurred_excess, w.feedback_taps, fresh.rows);
    run(stage::Integrate{w.blurred_excess, w.feedback, plan_.feedback->gain,
                         !carrying_ && step == plan_.feedback->first_step, w.activity},
        fresh);
  }
  run(stage::Spread{w.feedback, w.spread_feedback, plan_.node_shift},
      w.spread_feedback.strip(node_rows(rows).grown(1)));
}

void StagedSimulation::widen_field(Range pixel_rows) {
  const Workspace& w = work_;
  const Plane& field = w.softened ? w.softened : w.field;
  // Anti-aliasing looks at the rows above and below.
  const Range needed = pixel_rows.grown(1);
  if (plan_.drawing.slant)
    return run(stage::ResampleSlanted{field, w.widened, *plan_.drawing.slant},
               w.widened.strip(needed));
  const Axis& down = plan_.drawing.down;
  // The last piece has already widened what its own last row needed.
  const int begin =
      pixel_rows.begin == 0 ? down.first.front() : down.inputs_for(pixel_rows.begin + 1);
  run(stage::ResampleAcross{field, w.widened, w.drawing_across, -kSignedLimit, kSignedLimit},
      w.widened.strip({begin, down.inputs_for(needed.end)}));
}

void StagedSimulation::draw(Range rows, int slot) {
  const Workspace& w = work_;
  if (w.widened) widen_field(rows);
  const stage::Draw draw{w.widened ? w.widened : w.field, w.drawing_down, plan_.drawing.depth,
                         plan_.drawing.field, w.pixels[slot]};
  run(draw, {{0, draw.columns()}, rows});
}

std::vector<PlaneCopy> StagedSimulation::inspect(int steps_taken) {
  const auto copy = [this]<class T>(const char* stage, Window<T> window) {
    PlaneCopy result{stage, window.width};
    if (!window) return result;
    std::vector<T> kept(window_bytes(window) / sizeof(T));
    memory_->read(kept.data(), window.data, window_bytes(window));
    window.data = kept.data();
    const bool bits = sizeof(T) == 1 && form_ == StateForm::bits;
    run_plainly(
        [&](int x, int y) {
          result.values.push_back(bits ? window.at(x / 8, y) >> (x % 8) & 1 : window.at(x, y));
        },
        window.strip({0, window.height}));
    return result;
  };
  const Workspace& w = work_;
  if (steps_taken == 0) {
    return {copy("resampling", w.tones),
            copy("blurs", w.broad),
            copy("noise", w.noise),
            copy("structure tensor", w.tensor[1]),
            copy("directions", w.spread_phase),
            copy("choice of kernel", w.kernels),
            copy("thresholds", w.bias),
            copy("weights", w.weight),
            copy("mean tones", w.mean),
            copy("start", w.state_at(0))};
  }
  return {copy("feedback", w.spread_feedback), copy("convolution", w.field),
          copy("comparison", w.state_at(steps_taken)), copy("softening", w.softened)};
}

}  // namespace morphogen
