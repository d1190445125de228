// All that a new rule needs: this file, and one line in the list of rules.
#include "api/engine.h"
#include "api/recipes/recipes.h"
#include "core/on_exit.h"
#include "models/halftone/rules/halftone_rule.h"
#include "support/measures.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

/// White where the tone exceeds white noise.
class DitherRule final : public HalftoneRule {
 public:
  DitherRule(const MarkOptions& /*options*/, double /*radius*/, const DriveCurve& /*drive*/) {}

  BytePlane add(Graph& graph, const Geometry& geometry, const Channel& channel) const override {
    const Plane noise = white_noise(graph, channel.key, geometry.placement);
    graph.add(stage::AddMultiple{.in = channel.tones, .factor = 1, .total = noise});
    graph.add(stage::AddMultiple{
        .in = filled(graph, graph.cells(), kWhite / 2), .factor = -1, .total = noise});
    return drawn(graph, geometry.drawing, noise);
  }
};

const RuleDescriptor kDither{.name = "dither", .summary = "a toy", .make = construct<DitherRule>};

TEST(AToyRule, GetsItsFlagItsHelpItsNoticesAndEveryBackEndFromTheList) {
  halftone_rules().push_back(&kDither);
  const OnExit undo([] { halftone_rules().pop_back(); });

  const EffectCommand command = make_commands().front();
  EXPECT_THAT(find_parameter(command.parameters, "rule")->help(),
              testing::HasSubstr("dither for a toy"));
  const Picture source = flat_picture({200, 200}, 80);
  std::string said;
  const auto on = [&](const std::string& backend) {
    return Engine(command,
                  arguments_of(
                      command,
                      {{"rule", "dither"}, {"depth", "1"}, {"ratio", "0.3"}, {"backend", backend}}))
        .render_raster({"", &source}, {}, [&](const std::string& line) { said = line; });
  };
  const Raster result = on("cpu");
  EXPECT_NEAR(static_cast<double>(std::ranges::count(result.bytes, 255)) / (200 * 200), 80 / 255.0,
              0.01);
  EXPECT_TRUE(result.bytes == on("reference").bytes);
  EXPECT_THAT(said, testing::StartsWith("--ratio: it does nothing"));
}

}  // namespace
}  // namespace morphogen::test
