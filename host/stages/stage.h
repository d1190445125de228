// The one list of stages.
#pragma once

#include <variant>

#include "stages/blur.h"
#include "stages/brush/brushwork.h"
#include "stages/brush/paint_marks.h"
#include "stages/brush/simplify.h"
#include "stages/brush/washes.h"
#include "stages/carry.h"
#include "stages/classic_step.h"
#include "stages/draw.h"
#include "stages/engrave.h"
#include "stages/feedback.h"
#include "stages/form.h"
#include "stages/inks.h"
#include "stages/move_map.h"
#include "stages/multiscale.h"
#include "stages/orientation.h"
#include "stages/painting.h"
#include "stages/react.h"
#include "stages/relief.h"
#include "stages/resample.h"
#include "stages/ripple.h"
#include "stages/samples.h"
#include "stages/setup.h"
#include "stages/sitter.h"
#include "stages/step.h"
#include "stages/strokes.h"

namespace morphogen::inline stages {

/// A stage is a function of a position, written once for host and device. It writes only at that
/// position and reads nothing that it writes elsewhere, so positions may be taken in any order. It
/// has:
///
///     kName                  for timings and the self-test
///     declare(Ports&)        the planes and tables that it uses, and how far it reads
///     operator()(x, y)       its formula; a step has `input` and `settle`, and `React` `advance`
///     columns()              only if it has fewer positions in a row than its plane has values
///     kBorder, rows()        only to spare it branches; see neighbours.h
using Stage = std::variant<
    stage::ResampleAcross, stage::ResampleDown, stage::ResampleSlanted, stage::UpsampleRow,
    stage::BlurAcross, stage::BlurDown, stage::Tensor, stage::Direction, stage::WhiteNoise,
    stage::SampleField, stage::AddMultiple, stage::StartWherePositive, stage::PickKernel,
    stage::SetUpFromTone, stage::LookUpTone, stage::MeanTone, stage::Excess, stage::Integrate,
    stage::MatchPatches, stage::SmoothFlow, stage::Warp, stage::FindMisfit, stage::RestartDrifted,
    stage::ChooseRetention, stage::CarryCells, stage::Settle, stage::MeanOverFrames,
    stage::ClearRestarted, stage::HandOver, stage::TrackStretch, stage::ResistStretch, stage::Draw,
    stage::EdgeStrength, stage::MixAtEdges, stage::Impasto, stage::MixInSource, stage::LightMarks,
    stage::Step, stage::ClassicStep, stage::UpsampleColumn, stage::Double<true>,
    stage::Double<false>, stage::Fill, stage::Luma, stage::WaveFromLines, stage::WaveHeight,
    stage::ReviveWave, stage::RepeatRows, stage::DirectionVector, stage::StartWave,
    stage::LinkNodes, stage::OwnWeight, stage::PictureWave, stage::GrowWave, stage::RelaxWave,
    stage::HandOnWave, stage::WaveSlope, stage::SmoothAlong, stage::PlaceInWave,
    stage::LineWidths<1>, stage::LineWidths<2>, stage::Engrave, stage::LineCoverage,
    stage::ShareToSamples<uint8_t>, stage::ShareToSamples<uint16_t>, stage::ApplyCurve,
    stage::SeparateInk, stage::LimitInks, stage::Mix, stage::AtLeast, stage::WeighChannels,
    stage::LocalContrast, stage::ApplyCurves, stage::BlendLevels, stage::CutToMask,
    stage::PrintOverSource, stage::FollowGuide, stage::PaintMarks, stage::EngraveBits,
    stage::BlendDabs, stage::React, stage::SpreadWeights, stage::Symmetrise, stage::EvolveBase,
    stage::EvolveDetail, stage::Combine, stage::AddSlope, stage::Shade<uint8_t>,
    stage::Shade<uint16_t>, stage::InkShortfall, stage::CoverageOfSet, stage::DrawStrokes,
    stage::LightColours, stage::DealSamples, stage::ToEightBits, stage::InkPixels, stage::CodeRows,
    stage::AddStepNoise, stage::CompareBlurs, stage::FillHulls, stage::Matte, stage::SpreadHeights,
    stage::FormDirection, stage::RuledWave, stage::Median, stage::ChooseColours, stage::SpreadNoise,
    stage::SettlePigment, stage::MoveMap, stage::Darken, stage::Ripple>;

inline const char* name_of(const Stage& stage) {
  return std::visit([](const auto& chosen) { return chosen.kName; }, stage);
}

/// A step convolves the state with banks of kernels, which each back end does in its own way.
template <class AnyStage>
concept IsStep = std::is_base_of_v<stage::StepBase, AnyStage>;

/// Runs a function of a position in plain loops.
template <class Function>
void run_plainly(const Function& function, Rect area) {
  for (int y = area.rows.begin; y < area.rows.end; ++y) {
    for (int x = area.columns.begin; x < area.columns.end; ++x) function(x, y);
  }
}

}  // namespace morphogen::inline stages
