
#include "core/text.h"
#include "image/alpha/alpha_sink.h"
#include "image/alpha/opaque_source.h"
#include "image/scratch/scratch_rows.h"
#include "image/unpacking_sink.h"
#include "models/growth/growing.h"
#include "models/growth/grown_picture.h"
#include "models/growth/photo_guides.h"
#include "models/models.h"
#include "pipeline/budget.h"
#include "source/director.h"

namespace morphogen::inline models {
namespace {

/// About the share of the time that growing takes; writing takes the rest.
constexpr double kGrowingShare = 0.7;

/// Makes the cells start that lie on the picture's living pixels, in their colours.
void add_picture_starts(GrowthPlan& plan, const StartPicture& picture) {
  const auto alive = std::ranges::count_if(picture.colours, StartPicture::is_alive);
  plan.tile_start_count =
      divide_up(alive * (plan.size.area() / 256 + 1), picture.size.area()) * 256;
  plan.tile_starts = [&picture, grid = plan.size](Rect tile) {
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
          starts.push_back({x, y, pigment_of(colour, kFullPigment / 2)});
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

GrowthPlan plan_of(const GrowthOptions& options, const Layout& layout, Size grid,
                   const FieldGuides& fields, const Context& context) {
  GrowthPlan plan = plan_growth(options, layout, grid);
  // A picture that did not fit the budget is blank, and the render will be refused.
  if (options.start_picture && context.least_memory <= context.memory)
    add_picture_starts(plan, *options.start_picture);
  if (plan.start_count() == 0) add_random_starts(plan, 1);
  // The relief wanders freely, and is pulled back just enough to stay off its limits.
  plan.relief_mutation = kFullPigment / 32;
  plan.relief_mix = kFullMix / 400;
  fields.apply(plan.everywhere, 0, 0);
  if (fields.varies()) {
    plan.guides = [&fields](Rect tile, Guide* guides, int pitch) {
      for (int y = 0; y < tile.rows.size(); ++y) {
        for (int x = 0; x < tile.columns.size(); ++x) {
          fields.apply(guides[y * pitch + x] = {}, tile.columns.begin + x, tile.rows.begin + y);
        }
      }
    };
  }
  return plan;
}

/// `photo` is opaque RGB, or null.
void grow(RowSource* photo, RowSink& sink, const GrowthOptions& options, const Context& context) {
  const bool has_photo = photo != nullptr;
  const PictureFormat format = has_photo ? photo->format() : PictureFormat();
  const Layout layout = fit_layout(options.layout, has_photo ? &format : nullptr);
  const Size grid = layout.grid(growth_cell(options, layout, has_photo));
  // With more, a face is blotched with colour.
  constexpr double kPhotoMutation = 0.006;
  const Field mutation = options.mutation.value_or(
      Field::constant(has_photo ? kPhotoMutation : kGrowDefaults.mutation));
  const FieldGuides fields(mutation, options.speed ? &*options.speed : nullptr,
                           has_photo && options.mix ? &*options.mix : nullptr, grid);
  GrowthPlan plan = plan_of(options, layout, grid, fields, context);
  const auto steering = has_photo ? std::make_unique<PhotoGuides>(grid) : nullptr;

  GrownPicture picture(options, layout, grid, has_photo ? &format : nullptr);
  std::optional<ScratchRows> living;
  UnpackingSink cut_out(std::make_unique<AlphaSink>(
      sink, [&](int y, uint16_t* alphas) { picture.find_alphas(*living, y, alphas); }));
  RgbWriter writer(options.no_paper ? cut_out : sink, layout, options.depth);
  const int cell_bytes = picture.cell_bytes();
  const int photo_bytes = 3 * format.depth / 8;
  ScratchSet images;
  auto& cells = images.add(grid, cell_bytes, kGrowthTile);
  auto& original = images.add(format.size, photo_bytes, format.size.width, has_photo);
  auto& guides = images.add(grid, sizeof(Guide), kGrowthTile, has_photo);
  // The last term is the enlarging axes, and a row of sums for each thread.
  int64_t held =
      writer.footprint() + (options.no_paper ? 2 : 1) * ScratchRows::footprint(grid, cell_bytes) +
      (has_photo ? photo->footprint() + ScratchRows::footprint(format.size, photo_bytes) : 0) +
      int64_t{sizeof(Start)} * std::ssize(plan.starts) +
      (grid == layout.size && !has_photo
           ? 0
           : int64_t{30} * (thread_count() + 2) * (layout.size.width + layout.size.height));
  // The budget that a refusal names must do for a picture that it has not read.
  const int64_t starts =
      options.start_picture ? std::ssize(plan.starts) + grid.area() : plan.start_count();
  const int64_t resting = resting_memory(context) + held;
  const int64_t needed =
      resting + std::max({growth_bytes(grid, starts, fields.varies() || has_photo, context,
                                       context.memory - resting),
                          has_photo ? steering->least_bytes(context) : 0,
                          picture.lighting().least_bytes(context)});
  require_memory(context, needed);
  held += images.open(context.spill((context.memory - needed) / (images.count() + 1)));

  std::optional<ScratchRows> photo_rows;
  if (has_photo) {
    copy_to_scratch(*photo, *original);
    const std::array<Axis, 2> axes = fit_axes(layout, format.size, grid);
    steering->find(RowResampler(photo_rows.emplace(*original), format.depth, axes[0], axes[1]),
                   fields, *guides, context.part(0, 0), held);
    colour_starts(plan, options, *guides);
    plan.guides = [&guides](Rect tile, Guide* to, int pitch) {
      guides->read(tile, to, sizeof(Guide) * pitch);
    };
  }
  // The photograph is added back at full resolution, unless that would leave the palette.
  const bool adds_back = has_photo && options.palette.empty();
  run_growth(
      plan,
      [&](Rect tile, const Pigment* pigments, const Guide* steered, int pitch) {
        picture.store(*cells, tile, pigments, adds_back ? steered : nullptr, pitch);
      },
      context.part(0, kGrowingShare), resting_memory(context) + held);
  if (options.no_paper) living.emplace(*cells);
  picture.write(*cells, photo_rows ? &*photo_rows : nullptr, writer, context.part(kGrowingShare, 1),
                held);
}

class GrowEffect final : public Effect {
 public:
  explicit GrowEffect(const GrowthOptions& options)
      : Effect({.paper = options.paper},
               layout_from_start(options.layout, options.start_picture.get())),
        options_(options) {}

  [[nodiscard]] std::unique_ptr<Effect> clone() const override { return grow_effect(options_); }

  void render(RowSource* source, RowSink& sink, const RenderTask& task,
              const Context& context) override {
    GrowthOptions options = options_;
    options.layout = task.layout;
    // A disc's area goes as the square of the time. But each frame of a loop adds the same area.
    options.grown *= task.loop_share ? task.completion : task.completion * task.completion;
    if (source == nullptr) return grow(nullptr, sink, options, context);
    if (task.to_working_space) options.convert_colours(task.to_working_space);
    if (options.no_paper && options.grown < 1)
      throw UsageError(
          "--paper none: a photograph that is partly grown needs a paper; give a colour");
    // The photograph's own transparency is kept outside the effect.
    options.no_paper = false;
    OpaqueSource opaque(*source, options.paper);
    grow(&opaque, sink, options, context);
  }

 private:
  GrowthOptions options_;
};

}  // namespace

std::unique_ptr<Effect> grow_effect(const GrowthOptions& options) {
  validate(options);
  GrowthOptions own = options;
  Director director;
  director.bind("--mix", own.mix);
  director.bind("--mutation", own.mutation);
  director.bind("--speed", own.speed);
  director.bind("--impasto", own.impasto);
  return std::move(director).around(std::make_unique<GrowEffect>(own));
}

}  // namespace morphogen::inline models
