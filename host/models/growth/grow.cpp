
#include "core/text.h"
#include "image/alpha/alpha_sink.h"
#include "image/alpha/opaque_source.h"
#include "image/scratch/scratch_rows.h"
#include "image/unpacking_sink.h"
#include "models/assembly.h"
#include "models/growth/growing.h"
#include "models/growth/grown_picture.h"
#include "models/growth/photo_guides.h"
#include "models/models.h"
#include "pipeline/budget.h"

namespace morphogen::inline models {
namespace {

/// About the share of the time that growing takes; writing takes the rest.
constexpr double kGrowingShare = 0.7;

/// Makes the cells start that lie on the picture's living pixels, in their colours or in `other`.
void add_picture_starts(GrowthPlan& plan, const StartPicture& picture,
                        std::optional<Colour> other) {
  const auto alive = std::ranges::count_if(picture.colours, StartPicture::is_alive);
  plan.tile_start_count =
      divide_up(alive * (plan.size.area() / 256 + 1), picture.size.area()) * 256;
  plan.tile_starts = [&picture, other, grid = plan.size](Rect tile) {
    const auto pixel = [](int64_t cell, int cells, int pixels) {
      return (2 * cell + 1) * pixels / 2 / cells;
    };
    std::vector<Start> starts;
    for (int y = tile.rows.begin; y < tile.rows.end; ++y) {
      const Colour* row =
          &picture.colours[pixel(y, grid.height, picture.size.height) * picture.size.width];
      for (int x = tile.columns.begin; x < tile.columns.end; ++x) {
        const Colour colour = row[pixel(x, grid.width, picture.size.width)];
        if (StartPicture::is_alive(colour))
          starts.push_back({x, y, pigment_of(other.value_or(colour), kFullPigment / 2)});
      }
    }
    return starts;
  };
  // Too few may fall on no cell at all, and then nothing would grow.
  bool has_any = !plan.starts.empty();
  for_each_tile(whole(plan.size), {kGrowthTile, kGrowthTile},
                [&](Rect tile) { has_any = has_any || !plan.tile_starts(tile).empty(); });
  if (!has_any)
    throw UsageError(
        "--start: the picture has nothing but white where the cells lie; give one with darker "
        "parts");
}

/// In pixels.
double growth_cell(const GrowthOptions& options, const Layout& layout, bool has_photo) {
  // A photograph has about the same number of cells at any size, so a print is like its proof.
  constexpr double kPhotoCellsInSide = 1100;
  if (!options.cell && has_photo)
    return std::max(layout.unit(),
                    std::sqrt(layout.across.exact * layout.down.exact) / kPhotoCellsInSide);
  // So that the proof of a mural need not grow all the cells of 300 dpi.
  constexpr double kMostCellsInSide = 16384;
  if (!options.cell && !layout.is_physical) return 1;
  if (!options.cell)
    return std::max(layout.unit(),
                    std::max(layout.across.exact, layout.down.exact) / kMostCellsInSide);
  const double cell = options.cell->pixels(layout.dpi);
  require_range("--cell (in pixels)", cell, layout.least(1), kGreatestLength);
  return cell;
}

/// One picture's growth, and its way to the sink.
class Growth {
 public:
  Growth(GrowthOptions options, RowSource* photo, RowSink& sink)
      : options_(std::move(options)),
        layout_(layout_for(options_.layout, photo)),
        grid_(layout_.grid(growth_cell(options_, layout_, photo != nullptr))),
        fields_(*options_.mutation, options_.speed ? &*options_.speed : nullptr,
                photo != nullptr && options_.mix ? &*options_.mix : nullptr, grid_),
        plan_(plan_growth(options_, layout_, grid_)),
        photo_(photo != nullptr
                   ? std::make_unique<PhotoGuides>(*photo, options_, layout_, grid_, images_)
                   : nullptr),
        cut_out_(std::make_unique<AlphaSink>(
            sink, [this](int y, uint16_t* alphas) { picture_.find_alphas(*living_, y, alphas); })),
        output_(rgb_format(layout_, options_.depth, options_.inks.paper ? sink : cut_out_)),
        picture_(options_, layout_, grid_, photo_ ? &photo_->format() : nullptr, output_),
        cells_(images_.add(grid_, picture_.cell_bytes(), kGrowthTile)),
        writer_(options_.inks.paper ? sink : cut_out_, output_, layout_.region.columns.begin) {}

  void plan(RenderPlan& plan) {
    // The enlarging axes, and a row of sums for each thread.
    const int64_t enlarging =
        int64_t{30} * (thread_count() + 2) * (layout_.size.width + layout_.size.height);
    plan.hold(writer_.footprint() +
              (options_.inks.paper ? 1 : 2) * ScratchRows::footprint(grid_, picture_.cell_bytes()) +
              int64_t{sizeof(Start)} * std::ssize(plan_.starts) +
              (photo_                  ? photo_->footprint() + enlarging
               : grid_ != layout_.size ? enlarging
                                       : 0));
    plan.then([this](const Context& context) { grow(context); }, kGrowingShare,
              working_bytes(plan.context(), 0));
    plan.add({1 - kGrowingShare, [](Band /*band*/) { return 0; },
              [this](const Context& context) {
                return picture_.start(*cells_, photo_ ? &photo_->rows() : nullptr, writer_, context,
                                      images_bytes_);
              }});
  }

 private:
  [[nodiscard]] int64_t working_bytes(const Context& context, int64_t available) {
    // The budget that a refusal names must do for a picture that it has not read.
    const int64_t starts = options_.start_picture ? std::ssize(plan_.starts) + grid_.area()
                                                  : std::max<int64_t>(plan_.start_count(), 1);
    return std::max({growth_bytes(grid_, starts, fields_.varies() || photo_, context, available),
                     photo_ ? photo_->least_bytes(context) : 0,
                     picture_.lighting().least_bytes(context)});
  }

  void grow(const Context& context) {
    const int64_t room = context.memory - resting_memory(context);
    images_bytes_ =
        images_.open(context.spill((room - working_bytes(context, room)) / (images_.count() + 1)));
    // Shapes that are held would not stand out against a growth of their own colour.
    constexpr Colour kRoundHeldShapes{232, 168, 72};
    const Colour round_held =
        options_.palette.empty() ? kRoundHeldShapes : options_.palette[options_.palette.size() / 2];
    if (options_.start_picture)
      add_picture_starts(plan_, *options_.start_picture,
                         options_.held ? std::optional(round_held) : std::nullopt);
    if (plan_.start_count() == 0) add_random_starts(plan_, 1);
    // The relief wanders freely, and is pulled back just enough to stay off its limits.
    plan_.relief_mutation = kFullPigment / 32;
    plan_.relief_mix = kFullMix / 400;
    fields_.apply(plan_.everywhere, 0, 0);
    if (photo_)
      photo_->steer(plan_, fields_, context.part(0, 0), images_bytes_);
    else if (fields_.varies())
      plan_.guides = fields_.over({});

    // The photograph is added back at full resolution, unless that would leave the palette.
    const bool adds_back = photo_ && options_.palette.empty();
    run_growth(
        plan_,
        [&](Rect tile, const Pigment* pigments, const Guide* steered, int pitch) {
          picture_.store(*cells_, tile, pigments, adds_back ? steered : nullptr, pitch);
        },
        context, resting_memory(context) + images_bytes_);
    living_.emplace(*cells_);
  }

  GrowthOptions options_;
  Layout layout_;
  Size grid_;
  FieldGuides fields_;
  GrowthPlan plan_;
  ScratchSet images_;
  int64_t images_bytes_ = 0;
  std::unique_ptr<PhotoGuides> photo_;
  UnpackingSink cut_out_;
  PictureFormat output_;
  GrownPicture picture_;
  ScratchSet::Slot& cells_;
  std::optional<ScratchRows> living_;
  RowWriter writer_;
};

class GrowEffect final : public Effect {
 public:
  explicit GrowEffect(const GrowthOptions& options)
      : Effect({.starts_afresh = true}, options), options_(options) {}

  [[nodiscard]] std::unique_ptr<Effect> clone() const override { return grow_effect(options_); }

  void plan(RenderPlan& plan, RowSource* source, RowSink& sink, const RenderTask& task) override {
    GrowthOptions options = options_;
    options.layout = task.layout;
    options.mutation = options.mutation.value_or(
        Field::constant(source != nullptr ? kPhotoMutation : kGrowDefaults.mutation));
    // A disc's area goes as the square of the time. But each frame of a loop adds the same area.
    options.grown *= task.loop_share ? task.completion : task.completion * task.completion;
    if (source != nullptr) {
      require_paper(options, options.grown < 1);
      // The photograph's own transparency is kept outside the model.
      options.inks.paper = options.paper();
      if (task.to_working_space) options.convert_colours(task.to_working_space);
    }
    plan.make<Growth>(options, source, sink).plan(plan);
    plan.then_finish(sink);
  }

 private:
  GrowthOptions options_;
};

}  // namespace

std::unique_ptr<Effect> grow_effect(const GrowthOptions& options) {
  GrowthOptions own = options;
  own.layout = layout_from_start(options.layout, options.start_picture.get());
  Director director = direct_growth(own);
  return assembled<GrowEffect>(std::move(director), own);
}

}  // namespace morphogen::inline models
