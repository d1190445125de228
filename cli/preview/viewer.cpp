#include "preview/viewer.h"

#include <cmath>

#include "jobs/still.h"
#include "preview/reducer.h"

namespace morphogen::preview {
namespace {

constexpr double kDraftPixels = 210'000;

Size size_of(Rect area) {
  return {area.columns.size(), area.rows.size()};
}

/// A `miniature` takes the place of the engine's effect, and reads the small copy of the source.
Raster render_reduced(Engine& engine, const Engine::Progress& progress, const Source* source,
                      const LayoutRequest& layout, int factor, Effect* miniature = nullptr) {
  const Job& job = engine.settings().job;
  Raster result;
  engine.use(progress, [&](Effect& whole, const Context& context) {
    Effect& effect = miniature != nullptr ? *miniature : whole;
    const auto rows = !effect.traits().reads_picture ? nullptr
                      : miniature != nullptr         ? source->open_small(job.decoding)
                                                     : source->open(job.decoding);
    announce_effort(effect, rows ? &rows->format() : nullptr, 1, miniature == nullptr, context);
    render_picture(job, effect, rows.get(), *reduce_into(result, factor), {layout}, context);
  });
  return result;
}

}  // namespace

Layout layout_of(const Look& look, const Effect& effect, const SharedSource& source) {
  if (!look.command->reads_picture) return fit_layout(effect.layout(), nullptr);
  if (!source) throw UsageError(look.command->name + " needs a picture; drop one on the page");
  return fit_layout(effect.layout(), &source->format());
}

std::optional<View> Viewer::draft(const Look& look, const SharedSource& source) {
  std::optional<View> view;
  views_.take_turn(look, true, [&](Engine& engine, const Engine::Progress& progress) {
    const Layout layout = layout_of(look, engine.effect(), source);
    const double scale = std::sqrt(kDraftPixels / static_cast<double>(layout.size.area()));
    const bool helps = scale < 0.5 && layout.region.area() == layout.size.area() &&
                       !(print_.look == look && print_.source.lock() == source);
    const auto miniature = helps ? engine.effect().miniature(layout, scale) : nullptr;
    if (!miniature) return;
    view = View{
        render_reduced(engine, progress, source.get(), miniature->layout(), 1, miniature.get()),
        whole(layout.size)};
  });
  return view;
}

View Viewer::view(const Look& look, const SharedSource& source, Rect area, int factor) {
  View view;
  views_.take_turn(look, true, [&](Engine& engine, const Engine::Progress& progress) {
    view = render_view(engine, progress, look, source, area, factor);
  });
  return view;
}

View Viewer::render_view(Engine& engine, const Engine::Progress& progress, const Look& look,
                         const SharedSource& source, Rect area, int factor) {
  const Rect all = layout_of(look, engine.effect(), source).region;
  const Size size = size_of(all);
  area = {area.columns.clipped(size.width), area.rows.clipped(size.height)};
  if (area.empty()) throw UsageError("the view lies outside the picture");
  factor = std::max(factor, factor_for(size_of(area), most_view_pixels_));

  LayoutRequest layout = engine.effect().layout();
  const int kept = factor_for(size, most_kept_pixels_);
  const bool is_kept = print_.look == look && print_.source.lock() == source;
  const bool part_is_quicker = engine.effect().traits().draws_marks && 4 * area.area() < all.area();
  if (factor < kept || (!is_kept && part_is_quicker)) {
    layout.region = {area.columns.shifted(all.columns.begin), area.rows.shifted(all.rows.begin)};
    return View{render_reduced(engine, progress, source.get(), layout, factor), area};
  }
  if (!is_kept) {
    print_ = {};
    print_ = {look, source, render_reduced(engine, progress, source.get(), layout, kept), kept};
  }
  const Rect part{{area.columns.begin / kept, divide_up(area.columns.end, kept)},
                  {area.rows.begin / kept, divide_up(area.rows.end, kept)}};
  return View{reduced(print_.pixels, part, factor / kept),
              {{part.columns.begin * kept, std::min(part.columns.end * kept, size.width)},
               {part.rows.begin * kept, std::min(part.rows.end * kept, size.height)}}};
}

View Viewer::frame(Look look, const Raster& picture) {
  // A frame is shown as it is, whatever the print would be.
  for (const char* flag : {"size", "region", "centerlines", "pen"})
    look.arguments.values.erase(flag);
  View view{{}, whole(picture.format.size)};
  views_.take_turn(look, true, [&](Engine& engine, const Engine::Progress& progress) {
    engine.render_frame(picture, progress).write_to(*reduce_into(view.pixels, 1));
  });
  return view;
}

View Viewer::thumbnail(Look look, SharedSource source) {
  if (!source) source = std::make_shared<Source>();
  std::erase_if(look.arguments.values, [](const auto& flag) { return flag.first != "preset"; });
  look.arguments.values["size"] = {"480x320"};
  // At its usual size no mark could be made out.
  if (find_parameter(look.command->parameters, "radius") != nullptr)
    look.arguments.values["radius"] = {"4"};
  View view;
  thumbnails_.take_turn(look, false, [&](Engine& engine, const Engine::Progress& progress) {
    const Layout layout = layout_of(look, engine.effect(), source);
    const auto miniature = engine.effect().miniature(layout, 0.5);
    view = View{miniature
                    ? render_reduced(engine, progress, source.get(), miniature->layout(), 1,
                                     miniature.get())
                    : render_reduced(engine, progress, source.get(), engine.effect().layout(), 2),
                layout.region};
  });
  return view;
}

void Viewer::cancel() {
  views_.cancel();
  thumbnails_.cancel();
}

}  // namespace morphogen::preview
