#pragma once

#include <variant>

#include "rule/stages/blur.h"
#include "rule/stages/carry.h"
#include "rule/stages/draw.h"
#include "rule/stages/feedback.h"
#include "rule/stages/orientation.h"
#include "rule/stages/painting.h"
#include "rule/stages/resample.h"
#include "rule/stages/setup.h"

namespace morphogen {

/// A stage is a function of a position, written once for host and device. It writes only at that
/// position and reads nothing that it writes elsewhere, so positions may be taken in any order.
using Stage =
    std::variant<stage::ResampleAcross, stage::ResampleDown, stage::ResampleSlanted, stage::Spread,
                 stage::BlurAcross, stage::BlurDown, stage::Tensor, stage::Direction,
                 stage::WhiteNoise, stage::SampleField, stage::AddMultiple,
                 stage::StartWherePositive, stage::PickKernel, stage::SetUpFromTone,
                 stage::WeightFromTone, stage::MeanTone, stage::Excess, stage::Integrate,
                 stage::FindChanges, stage::ChooseActivity, stage::CarryCells, stage::Draw,
                 stage::EdgeStrength, stage::Comb, stage::Impasto>;

inline const char* name_of(const Stage& stage) {
  return std::visit([](const auto& chosen) { return chosen.kName; }, stage);
}

/// Runs a stage in plain loops.
template <class AnyStage>
void run_plainly(const AnyStage& stage, Rect area) {
  for (int y = area.rows.begin; y < area.rows.end; ++y) {
    for (int x = area.columns.begin; x < area.columns.end; ++x) stage(x, y);
  }
}

}  // namespace morphogen
