// `fill` and `compose`.
#include "api/layers/layers.h"

#include "api/flags/flags.h"
#include "models/models.h"

namespace morphogen::inline api {
namespace {

std::unique_ptr<Effect> make_composition(const Settings& sheet) {
  const auto& layers = sheet.own<SheetOfLayers>();
  if (!layers.only) return composed_effect(sheet.common, layers.stack);
  Settings settings = layers.only->settings;
  settings.common = sheet.common;
  return layers.only->command->make_effect(settings);
}

}  // namespace

EffectCommand fill_command() {
  EffectCommand fill =
      completed({"fill", "Lay flat colour within a mask, such as lettering",
                 "morphogen fill --size 1200x400 -o name.png --mask text:Morphogen --ink '#204080'",
                 Reads::picture_or_nothing, pattern_finish_parameters(),
                 [](const Settings& s) { return fill_effect(s.common); }});
  std::erase_if(fill.parameters, [](const Parameter& flag) {
    return flag.topic == "Tone" || flag.name == "preset" || flag.name == "seed";
  });
  return fill;
}

EffectCommand compose_command() {
  const Parameters own{
      declare_form("layer", ValueType::text, "KEY=VALUE&...",
                   "A layer, in place of a recipe's [[layer]]; the first is at the bottom", nullptr)
          .by_default("none")
          .repeated(),
      paper_parameter("The colour of the sheet").by_default("the first layer's"),
      declare_form("input", ValueType::file, "FILE",
                   "The picture or video for layers that name none", nullptr)
          .by_default("none")
          .of_the_run(),
      declare_form("allow", ValueType::file, "FILE",
                   "A file that the recipe names; one from a picture reads no other", nullptr)
          .by_default("none")
          .repeated()
          .of_the_run(),
      declare("separations", AT(job.separations), "Write a plate for each ink: NAME-1 and so on")
          .of_the_delivery(),
      cycle_parameter()};
  EffectCommand compose =
      completed({.name = "compose",
                 .summary = "Draw the layers of a recipe, which is the input, on one sheet",
                 .example = "morphogen compose --size 1200x800 -o name.png --layer command=pattern "
                            "--layer 'command=fill&mask=text:Hello&ink=#d04030&blend=knockout'",
                 .reads = Reads::picture_or_nothing,
                 .parameters = about("The layers", own),
                 .make_effect = make_composition,
                 .gather = gather_layers});
  // These are for each layer to say.
  std::erase_if(compose.parameters, [](const Parameter& flag) {
    return flag.topic == "Tone" || flag.topic == "Framing" || flag.name == "mask" ||
           flag.name == "preset" || flag.name == "keep-alpha";
  });
  return compose;
}

}  // namespace morphogen::inline api
