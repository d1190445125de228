// From the tables of a layered recipe to one effect.
#pragma once

#include "api/settings.h"
#include "api/table.h"
#include "models/layers/layer.h"

namespace morphogen::inline api {

/// A layer, read as a command of its own.
struct ReadLayer {
  const EffectCommand* command = nullptr;
  Settings settings{};
  std::string label{};                      ///< What its errors and notices begin with.
  bool has_colours = false;                 ///< Otherwise it is marks of ink.
  NamedPictures::mapped_type open_input{};  ///< Empty unless it has an input to itself.
};

/// The options of `compose`.
struct SheetOfLayers {
  std::vector<Layer> stack;
  /// If present, it is all that there is, and covers the sheet.
  std::shared_ptr<const ReadLayer> only;
};

/// See `EffectCommand::gather`.
void gather_layers(Settings& sheet, Arguments& arguments);

/// Draws a layer as its command would, with its own input, framing and margin. As a `cover`, it
/// draws only where its mask and its margin let it show.
std::unique_ptr<Effect> layer_effect(std::shared_ptr<const ReadLayer> layer, int depth,
                                     bool is_cover);

}  // namespace morphogen::inline api
