// All that a new model needs: this file, and one line in the list of commands.
#include <gmock/gmock.h>

#include "api/engine.h"
#include "api/flags/flags.h"
#include "api/recipes/recipes.h"
#include "chains/chains.h"
#include "finish/marks.h"
#include "models/assembly.h"
#include "support/pictures.h"
#include "support/program.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

struct BlobOptions : CommonOptions {
  double blur = 3;
};

/// Ink where blurred noise is negative.
class Blobs final : public Effect {
 public:
  explicit Blobs(const BlobOptions& options)
      : Effect({.draws_marks = true, .divides = true}, options), options_(options) {}
  static std::unique_ptr<Effect> make(BlobOptions options) {
    Director director(options);
    return assembled<Blobs>(std::move(director), options);
  }
  [[nodiscard]] std::unique_ptr<Effect> clone() const override { return make(options_); }

  void plan(RenderPlan& plan, RowSource* /*source*/, RowSink& sink,
            const RenderTask& task) override {
    const Layout layout = fit_layout(task.layout, nullptr);
    const auto build = [&](Graph& graph, const Geometry& geometry) {
      const Plane noise = white_noise(graph, 1, geometry.placement);
      output_marks(graph, geometry, options_, widely_blurred(graph, noise, options_.blur), 900);
    };
    const Geometry geometry{layout.size, Edge::mirror,
                            {},          Stretch::over(layout.size),
                            {},          plan_drawing(layout.size, layout.size, options_.depth, 0)};
    plan.make<MarksRenderer>(geometry, layout, options_, 4, build).plan(plan, nullptr, sink);
  }

 private:
  BlobOptions options_;
};

void draw_blobs(const std::string& output,
                std::vector<std::pair<std::string, std::string>> flags = {}) {
  using Own = BlobOptions;
  static const EffectCommand command = completed(
      {"blobs", "A toy", "", Reads::nothing,
       joined({{declare("blur", OWN(blur), "How large they are"), palette_parameter("", "")},
               light_parameters(0),
               ink_parameters()}),
       [](const Settings& s) { return Blobs::make(s.options<Own>()); }});
  flags.emplace_back("size", "200x120");
  Engine(command, arguments_of(command, flags)).render_files({}, output, {}, {});
}

using AToyModel = InFolder;

TEST_F(AToyModel, GetsMasksPalettesLightRegionsPanelsAndEveryFormat) {
  std::vector<std::pair<std::string, std::string>> look{
      {"mask", "x:-1:2"}, {"margin", "6"}, {"paper", "#00ff00"}, {"palette", "#800000,#000080"}};
  draw_blobs("flat.png", look);
  look.emplace_back("impasto", "1");
  draw_blobs("lit.png", look);
  const Picture lit = load_picture("lit.png");
  EXPECT_TRUE(has_colour(lit, 30, 60, {0, 255, 0}, 0));
  EXPECT_TRUE(has_colour(lit, 197, 60, {0, 255, 0}, 0));
  EXPECT_TRUE(has_colour(load_picture("flat.png"), 180, 60, {64, 0, 64}, 64));
  EXPECT_GT(colour_difference(lit, load_picture("flat.png")), 0.005);

  look.emplace_back("region", "101,33,70,50");
  draw_blobs("part.png", look);
  EXPECT_TRUE(same_pixels(load_picture("part.png"), lit.cropped({{101, 171}, {33, 83}})));
  look.back() = {"panels", "2x1"};
  draw_blobs("wall.tif", look);
  EXPECT_TRUE(same_pixels(load_picture("wall-r1c2.tif"), lit.cropped({{100, 200}, {0, 120}})));
  look.pop_back();
  draw_blobs("lit.pdf", look);
  tool("pdfimages -png lit.pdf image");
  EXPECT_TRUE(same_pixels(load_picture("image-000.png"), lit));

  draw_blobs("ink.png");
  for (const std::string kind : {"tif", "jpg", "gif", "svg", "pdf"}) {
    draw_blobs("ink." + kind);
    tool(kind == "pdf"   ? "pdftoppm -r 300 -png -singlefile ink.pdf back"
         : kind == "svg" ? "rsvg-convert -w 200 -h 120 -o back.png ink.svg"
                         : "convert ink." + kind + " back.png");
    EXPECT_LT(colour_difference(load_picture("back.png").cropped(whole({200, 120})),
                                load_picture("ink.png")),
              0.04)
        << kind;
  }
}

}  // namespace
}  // namespace morphogen::test
