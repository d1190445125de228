#include "source/director.h"

#include "core/os/modules.h"
#include "effect/kept.h"
#include "image/scratch/scratch_rows.h"
#include "image/tone_reader.h"
#include "pipeline/budget.h"
#include "source/motion/followed_sitter.h"
#include "source/motion/in_time.h"
#include "source/sitter/care.h"
#include "source/survey.h"
#include "source/tone_controls.h"

namespace morphogen::inline source {
namespace {

using SourceKind = FieldSource::Kind;

/// A larger copy of the input goes to a scratch file.
constexpr int64_t kMostCopyBytes = int64_t{32} << 20;
/// The most pixels in a map of the input's tones.
constexpr int64_t kTonePixels = int64_t{2048} * 2048;

/// Whether a map has this shape, to within rounding. A single row or column is a ramp, and fits
/// all.
bool has_shape(Size map, double width, double height) {
  const double slack = 0.02 + 1.0 / std::min(map.width, map.height) + 1 / std::min(width, height);
  const double ratio = map.width * height / (map.height * width);
  return std::min(map.width, map.height) <= 1 || std::max(ratio, 1 / ratio) <= 1 + slack;
}

/// A map is drawn over the input. One that marks out things is refused unless it has its shape, and
/// so is any that lies on its side. Others are stretched.
void check_shape(const std::string& flag, Size map, const PictureFormat& source,
                 const Notice& notice) {
  const auto [width, height] = source.size;
  if (has_shape(map, width, height) || has_shape(map, width * source.pixel_aspect, height)) return;
  const std::string shapes =
      flag + ": its picture is " + text_of(map) + " and the input " + text_of(source.size);
  if (has_shape({map.height, map.width}, width, height))
    throw UsageError(shapes + ", so it lies on its side; turn it upright, as the input is shown");
  if (flag == "--mask" || flag == "--guide" || flag == "--form")
    throw UsageError(shapes + "; draw it over the whole input, or give it that shape");
  notice(shapes + ", so it is stretched");
}

/// Shows all of a map in the middle of the output. Beyond the map, its edges go on.
Window containing(Size map, const Layout& layout) {
  if (has_shape(map, layout.across.exact, layout.down.exact)) return {};
  const double wider =
      std::clamp(layout.across.exact * map.height / (layout.down.exact * map.width), 1e-3, 1e3);
  const double x = std::max(wider, 1.0) / 2;
  const double y = std::max(1 / wider, 1.0) / 2;
  return {{0.5 - x, 0.5 - y}, {0.5 + x, 0.5 + y}};
}

/// Keeps the buffer, into which stages point.
void overwrite(ToneMap& map, const ToneMap& with) {
  map.size = with.size;
  map.tones.assign(with.tones.begin(), with.tones.end());
}

}  // namespace

/// A measure of a sequence's frames, which follows them slowly. Towards each lead-in it goes over
/// to the frame's own, so that a shard which starts there finds the same.
class SteadyMeasure {
 public:
  double next(double own, const RenderTask& task) {
    constexpr double kFramesToFollow = 24;
    constexpr double kFramesToGoOver = 12;
    const auto left = static_cast<double>(task.time.until_lead_in);
    mean_ = task.continuity != Continuity::carried || left == 0
                ? own
                : mean_ + (own - mean_) / kFramesToFollow;
    return own + (mean_ - own) * std::min(left / kFramesToGoOver, 1.0);
  }

 private:
  double mean_ = 0;
};

class Director::Directed final : public EffectFilter {
 public:
  Directed(Director director, std::unique_ptr<Effect> effect)
      : EffectFilter(std::move(effect)), director_(std::move(director)) {
    traits_.separates_cmyk = looks_at_input(director_);
    // A sitter is followed, even where each frame's marks are new.
    traits_.starts_afresh = traits_.starts_afresh && !wants_sitter();
    // Curves act on each channel.
    traits_.needs_only_luma =
        traits_.needs_only_luma && !director_.options_.changes_tones() && !wants_sitter();
  }

  void plan(RenderPlan& plan, RowSource* source, RowSink& sink, const RenderTask& task) override {
    const Layout layout = layout_for(task.layout, source);
    const Window window = source != nullptr ? layout.window(source->format().size) : Window();
    for (Bound& bound : director_.bound_) {
      if (source == nullptr && bound.is_of_input())
        throw UsageError(bound.flag +
                         ": there is no input to take tone, detail or people from; name a picture, "
                         "as in map.png:0:1");
      follow_time(bound, task.time, window);
      if (source == nullptr && bound.flag == "--mask")
        bound.state->window = containing(bound.drawn_at, layout);
      if (bound.is(SourceKind::graphic)) plan.hold(reserve_graphic(bound, layout, source));
    }
    if (source != nullptr) check_shapes(source->format(), plan.context().notice);
    if (!looks_at_input(director_)) return effect_.plan(plan, source, sink, task);

    // The effect may still hold the last picture's buffers, so both must fit together.
    const bool has_sitter = source != nullptr && wants_sitter();
    const Networks* networks = has_sitter ? wanted_networks(plan.context().notice) : nullptr;
    const bool only_cares = !director_.options_.changes_tones() &&
                            std::ranges::all_of(director_.bound_, [](const Bound& bound) {
                              return bound.is_of_care() || !bound.source ||
                                     bound.is(SourceKind::time) || bound.is(SourceKind::sound);
                            });
    const int64_t work =
        only_cares
            ? kCareWorkBytes
            : kSurveyBytes + (source != nullptr ? ToneControls::least_bytes(source->format()) : 0);
    plan.hold(work + reserve_products(layout) + followed_bytes());
    if (has_sitter) {
      plan.hold((only_cares ? care_bytes() : sitter_bytes()) +
                (task.continuity != Continuity::none ? SceneFlow::kBytes : 0));
    }
    Levels& levels = plan.make<Levels>(director_.options_.levels.value_or(Levels()));
    if (source != nullptr)
      plan.hold(source->footprint() +
                reserve_maps(source->format().size, task.continuity != Continuity::none));
    if (source != nullptr && surveys_input(director_)) {
      ScratchSource& copy = planned_copy(plan, source->format(), copy_);
      plan.then([=, this, &copy, &levels](const Context& context) {
        copy_to_scratch(*source, copy.image());
        survey(copy, window, task,
               with_allowance(context, work + (has_sitter && !only_cares ? kSurveyBytes : 0)),
               networks, levels);
        copy.rewound();
      });
      source = &copy;
    }
    plan.then([this, work, way = task.time.way](const Context& context) {
      make_maps(way.get(), with_allowance(context, work));
    });
    const CommonOptions& options = director_.options_;
    if (source != nullptr && options.changes_tones()) {
      ScratchSource& toned = planned_copy(plan, ToneControls::format_for(source->format()), toned_);
      plan.then([=, this, &options, &levels, &toned](const Context& context) {
        ToneControls{options, levels, director_.surround_, director_.backdrop_, window}.apply(
            *source, toned.image(), with_allowance(context, work));
      });
      source = &toned;
    }
    for (Bound& bound : director_.bound_) {
      if (!bound.is(SourceKind::shown)) continue;
      plan.then([&bound, source](const Context& /*context*/) {
        overwrite(*bound.map, read_tone_map(*source, kTonePixels));
      });
      // The model has its picture as a field, and needs only the size.
      RenderTask own = task;
      own.layout = {layout.sides()[0], layout.sides()[1], layout.dpi, layout.region,
                    task.layout.traced};
      return effect_.plan(plan, nullptr, sink, own);
    }
    if (options.separate)
      source = plan.keep(options.separate(std::make_unique<BorrowedSource>(*source)));
    effect_.plan(plan, source, sink, task);
  }

 private:
  /// It is kept from frame to frame, as fresh memory is slow.
  using Copy = Kept<std::tuple<LayoutKey, int, int, int64_t>, ScratchSource>;

  static ScratchSource& planned_copy(RenderPlan& plan, const PictureFormat& format, Copy& copy) {
    const Spill spill = plan.context().spill(kMostCopyBytes);
    plan.hold(ScratchSource::footprint(format, spill));
    ScratchSource& kept =
        copy.get({layout_key({}, format), format.channels, format.depth, spill.most_in_memory},
                 [&] { return std::make_unique<ScratchSource>(format, spill); });
    kept.reuse(format);
    return kept;
  }

  [[nodiscard]] bool wants_sitter() const {
    return std::ranges::any_of(director_.bound_, &Bound::is_of_sitter) ||
           (director_.options_.levels && director_.options_.levels->are_for_faces);
  }

  /// Null if there are none, and only a painter's care would use them.
  [[nodiscard]] const Networks* wanted_networks(const Notice& notice) const {
    const CommonOptions& options = director_.options_;
    const auto found = std::ranges::find_if(director_.bound_, [](const Bound& bound) {
      return bound.is_of_sitter && !bound.is_of_care();
    });
    const std::string flag = options.has_sitters_form()                        ? "--form"
                             : found != director_.bound_.end()                 ? found->flag
                             : options.levels && options.levels->are_for_faces ? "--levels"
                                                                               : "--care";
    if (flag != "--care" || !options.models.empty() || !find_module("networks").empty())
      return &networks_in(options.models, flag);
    notice(
        "--care: faces get no more than the rest, as the networks that find them are missing; "
        "run scripts/networks");
    return nullptr;
  }

  static bool surveys_input(const Director& director) {
    return (director.options_.levels && director.options_.levels->is_automatic) ||
           std::ranges::any_of(director.bound_, [](const Bound& bound) {
             return bound.is_of_input() || bound.is(SourceKind::surround);
           });
  }

  static bool looks_at_input(const Director& director) {
    return surveys_input(director) || director.options_.changes_tones() ||
           !director.guide_.empty() || std::ranges::any_of(director.bound_, [](const Bound& bound) {
             return bound.is_of_output() || bound.is(SourceKind::graphic) ||
                    bound.is(SourceKind::followed) || bound.is(SourceKind::shown);
           });
  }

  static void follow_time(Bound& bound, const FrameTime& time, const Window& window) {
    if (!bound.is_of_output()) bound.state->window = window;
    if (bound.source && bound.source->kind <= SourceKind::reveal)
      bound.state->share = share_in_time(*bound.source, time, bound.flag);
    if (!bound.is(SourceKind::frames)) return;
    if (!bound.frames) bound.frames = bound.source->open_frames();
    try {
      const ToneMap frame = bound.frames->read(time);
      overwrite(*bound.map, frame);
      bound.drawn_at = frame.original;
    } catch (const Error& error) {
      bound.frames.reset();
      throw Error(bound.flag + ": " + error.what());
    }
  }

  void check_shapes(const PictureFormat& source, const Notice& notice) const {
    for (const Bound& bound : director_.bound_) {
      if (bound.drawn_at.area() > 0) check_shape(bound.flag, bound.drawn_at, source, notice);
    }
    if (const auto& guide = director_.options_.guide_picture)
      check_shape("--guide", guide->original, source, notice);
    if (const auto& form = director_.options_.form; form && form->depths)
      check_shape("--form", form->depths->original, source, notice);
  }

  /// One of the input's shape lies on the input. Any other is fitted into the output. It has the
  /// output's resolution, as far as a map can.
  int64_t reserve_graphic(Bound& bound, const Layout& layout, const RowSource* source) const {
    constexpr double kMostPixels = 4000.0 * 4000;
    constexpr double kLongestSide = 16000;
    const Size own = bound.source->own_size;
    bound.lies_on_input = source != nullptr && own.area() > 0 &&
                          has_shape(own, source->format().size.width, source->format().size.height);
    if (!bound.lies_on_input) bound.state->window = {};
    const Window& window = bound.state->window;
    const double width = layout.size.width / (window.to.x - window.from.x);
    const double height = layout.size.height / (window.to.y - window.from.y);
    const double scale = std::min(
        {std::sqrt(kMostPixels / (width * height)), kLongestSide / std::max(width, height), 1.0});
    const Size size{std::max(nearest_pixel(scale * width), 1),
                    std::max(nearest_pixel(scale * height), 1)};
    bound.is_drawn = bound.is_drawn && size == bound.map->size;
    bound.map->size = size;
    bound.map->changes = director_.follows_ && bound.lies_on_input;
    bound.map->tones.resize(size.area());
    // While it is drawn, there are two more.
    return 3 * int64_t{sizeof(int16_t)} * size.area();
  }

  /// Gives each reveal a size, and each product one that keeps its finest factor's detail. Returns
  /// their memory.
  int64_t reserve_products(const Layout& layout) {
    constexpr int kLeastSide = 1024;
    constexpr int kGreatestSide = 4096;
    int64_t bytes = 0;
    for (Bound& bound : director_.bound_) {
      if (!bound.is_of_output()) continue;
      if (bound.is(SourceKind::reveal)) bytes += Reveal::kBytes;
      int side = kLeastSide;
      for (const Field& factor : bound.factors) {
        if (factor.map &&
            (!factor.source || factor.moves() || factor.source->draw || factor.source->drawn))
          side = std::max({side, factor.map->size.width, factor.map->size.height});
      }
      bound.map->size = layout.grid(std::max(layout.across.exact, layout.down.exact) /
                                    std::min(side, kGreatestSide));
      bound.map->tones.resize(bound.map->size.area());
      // While it is made, there is also a plain map, and one that grows.
      bytes += 4 * int64_t{sizeof(int16_t)} * bound.map->size.area();
    }
    return bytes;
  }

  [[nodiscard]] int64_t followed_bytes() const {
    if (!director_.follows_) return 0;
    const CommonOptions& options = director_.options_;
    int64_t bytes = 0;
    for (const Bound& bound : director_.bound_) {
      if (bound.is(SourceKind::followed) || bound.lies_on_input)
        bytes += FollowedMap::bytes(bound.map->size);
    }
    if (options.guide_picture) bytes += FollowedMap::bytes(options.guide_picture->size);
    if (options.form && options.form->depths)
      bytes += FollowedMap::bytes(options.form->depths->size);
    return bytes;
  }

  /// Gives the maps of the input their sizes, and returns the memory that they take.
  int64_t reserve_maps(Size source, bool moves) {
    int64_t bytes = 0;
    for (Bound& bound : director_.bound_) {
      if (!bound.is_of_input() && !bound.is(SourceKind::surround) && !bound.is(SourceKind::shown) &&
          !bound.is_of_form())
        continue;
      bound.map->original = source;
      bound.map->size =
          bound.is_of_sitter
              ? Sitter::map_size(bound.source->kind, source)
              : tone_map_size(bound.is_of_form() ? director_.options_.form->depths->size : source,
                              bound.is(SourceKind::tone) || bound.is(SourceKind::shown)
                                  ? kTonePixels
                                  : kSurveyPixels);
      bound.map->tones.resize(bound.map->size.area());
      // To move a sitter's map takes two more versions, those again in a table, and a pipeline.
      bytes += (!bound.is_of_sitter ? 2
                : moves             ? 10
                                    : 3) *
               int64_t{sizeof(int16_t)} * bound.map->size.area();
    }
    return bytes;
  }

  void survey(ScratchSource& source, const Window& window, const RenderTask& task,
              const Context& context, const Networks* networks, Levels& levels) {
    const bool moves = task.continuity != Continuity::none;
    const bool needs_grey = moves || levels.is_automatic ||
                            std::ranges::any_of(director_.bound_, [](const Bound& bound) {
                              return bound.is(SourceKind::surround) || bound.is(SourceKind::detail);
                            });
    const ToneMap grey = needs_grey ? read_tone_map(source.rewound(), kSurveyPixels) : ToneMap();
    if (wants_sitter()) {
      const WayBack step =
          moves ? flow_.next(grey, task.continuity == Continuity::carried, context) : WayBack();
      FollowedSitter::Kinds kinds;
      for (const Bound& bound : director_.bound_) {
        if (bound.is_of_sitter) kinds.insert(bound.source->kind);
      }
      const double slant = director_.options_.form.value_or(Form()).slant;
      sitter_.next(
          task, step, kinds,
          [&] { return Sitter(source.rewound(), networks, window, context, slant); }, context);
      map_sitter(context);
    }
    const bool has_faces = !sitter_.faces().empty();
    if (levels.are_for_faces && !has_faces)
      context.notice("--levels: no face was found, so they are automatic");
    if (levels.is_automatic) {
      const Levels own = levels.are_for_faces && has_faces
                             ? levels_for_faces(grey, window, sitter_.size(), sitter_.faces())
                             : automatic_levels(grey, window);
      levels = {black_.next(own.black, task), white_.next(own.white, task),
                gamma_.next(own.gamma, task)};
    }
    std::optional<ToneMap> detail;
    for (Bound& bound : director_.bound_) {
      if (bound.is(SourceKind::tone))
        overwrite(*bound.map, read_tone_map(source.rewound(), kTonePixels));
      if (bound.is(SourceKind::surround)) overwrite(*bound.map, surround_of(grey, window, context));
      if (bound.is(SourceKind::detail) && !detail) detail = detail_of(grey, window, task, context);
      if (bound.is(SourceKind::detail)) overwrite(*bound.map, *detail);
    }
  }

  void map_sitter(const Context& context) {
    for (Bound& bound : director_.bound_) {
      if (!bound.is_of_sitter) continue;
      overwrite(*bound.map, sitter_.map(bound.source->kind, context));
      if (bound.flag.empty() || std::ranges::max(bound.map->tones) > 0) continue;
      context.notice(
          bound.flag +
          (bound.flag == "--form" ? ": no person was found, so there is no relief to wrap round"
           : bound.is(SourceKind::backdrop)
               ? ": no face was found that is a sixth as large as the picture, so it does nothing"
               : std::string(": no ") + (bound.is(SourceKind::subject) ? "person" : "face") +
                     " was found, so all of the picture counts as background"));
    }
  }

  void take(const FormMaps& form) {
    for (Bound& bound : director_.bound_) {
      if (bound.is_of_form()) overwrite(*bound.map, form.at(bound.source->kind));
    }
  }

  ToneMap detail_of(const ToneMap& grey, const Window& window, const RenderTask& task,
                    const Context& context) {
    // The busiest seventh all counts as busiest; but in a plain picture, nothing does.
    constexpr double kBusiest = 0.85;
    constexpr int kLeastBusiest = kWhite / 12;
    ToneMap map = busyness_of(grey, window, context);
    const double busiest =
        busiest_.next(std::max(percentile(map, window, kBusiest), kLeastBusiest), task);
    for (int16_t& tone : map.tones) {
      const double t = std::min(tone / busiest, 1.0);
      tone = static_cast<int16_t>(kWhite * t * t * (3 - 2 * t));
    }
    return map;
  }

  void make_map(Bound& bound, const WayBack* way, const Context& context) const {
    const Size size = bound.map->size;
    if (bound.is(SourceKind::graphic) && !std::exchange(bound.is_drawn, true)) {
      overwrite(*bound.map, bound.source->draw(size));
      if (bound.map->changes) bound.followed.emplace(std::make_shared<ToneMap>(*bound.map));
    }
    if (bound.followed) overwrite(*bound.map, bound.followed->along(way, context));
    if (bound.is(SourceKind::product))
      overwrite(*bound.map, product_map(bound.factors, bound.source->floor, size, context));
    if (!bound.is(SourceKind::reveal)) return;
    if (!bound.reveal || bound.reveal->size() != size)
      bound.reveal.emplace(size, bound.start, director_.options_.seed);
    overwrite(*bound.map, bound.reveal->at(bound.state->share, context));
  }

  /// Those that need no look at the input. `way` is as in a `FrameTime`.
  void make_maps(const WayBack* way, const Context& context) {
    for (Bound& bound : director_.bound_) {
      if (bound.map) make_map(bound, way, context);
    }
    if (std::exchange(are_guides_as_drawn_, way == nullptr) && way == nullptr) return;
    if (const auto& form = director_.options_.form; form && form->depths)
      take(form_maps(depths_.along(way, context), nullptr, form->slant, context));
    if (!director_.options_.guide_picture) return;
    const std::array<ToneMap, 2> parts = directions_of(guide_.along(way, context), context);
    for (Bound& bound : director_.bound_) {
      if (bound.is(SourceKind::guide_cosine)) overwrite(*bound.map, parts[0]);
      if (bound.is(SourceKind::guide_sine)) overwrite(*bound.map, parts[1]);
    }
  }

  Director director_;
  Copy copy_, toned_;
  SceneFlow flow_;
  FollowedSitter sitter_;
  FollowedMap guide_{director_.options_.guide_picture};
  FollowedMap depths_{director_.options_.form.value_or(Form()).depths};
  bool are_guides_as_drawn_ = false;
  SteadyMeasure black_, white_, gamma_, busiest_;
};

Director::Director(CommonOptions& options) : follows_(options.follow.has_value()) {
  bind("--gamma", options.gamma);
  bind("--mask", options.mask);
  bind("--impasto", options.impasto);
  bind("--background", options.background);
  bind("--start", options.held);
  bind("", options.shown);
  options_ = options;
  if (options.local_contrast != 0 || options.shadows != 0)
    surround_ = own_field(SourceKind::surround, 0, 1);
  if (options.background) backdrop_ = own_field(SourceKind::backdrop, 0, kWhite, "--background");
  if (options.form) {
    const auto of_sitter = [&](SourceKind kind, const char* flag = "") {
      return options.has_sitters_form() ? own_field(kind, 0, kWhite, flag) : Field::constant(0);
    };
    form_ = {own_field(SourceKind::relief, 0, kWhite), own_field(SourceKind::hold, 0, kWhite),
             of_sitter(SourceKind::backdrop), of_sitter(SourceKind::subject, "--form"),
             of_sitter(SourceKind::drawn)};
    guide_ = {own_field(SourceKind::form_cosine, -1, 1), own_field(SourceKind::form_sine, -1, 1)};
  }
  if (!options.guide_picture) return;
  for (const SourceKind part : {SourceKind::guide_cosine, SourceKind::guide_sine}) {
    guide_.push_back(own_field(part, -kStrongestGuide, kStrongestGuide));
    const Size size = options.guide_picture->size;
    const Size nodes{divide_up(size.width, 2), divide_up(size.height, 2)};
    overwrite(*bound_.back().map, {nodes, std::vector<int16_t>(nodes.area())});
  }
}

Field Director::own_field(SourceKind kind, double from, double to, const char* flag) {
  Field field{.kind = Field::Kind::map,
              .from = from,
              .to = to,
              .source = std::make_shared<FieldSource>(FieldSource{kind})};
  bind(flag, field);
  return field;
}

void Director::bind(const char* flag, Field& field) {
  if (!field.source && field.kind != Field::Kind::map) return;
  // A start's shapes are no map of the scene.
  if (follows_ && !field.source && std::string_view(flag) != "--start")
    field.source = std::make_shared<FieldSource>(
        FieldSource{.kind = SourceKind::followed, .drawn = field.map});
  std::vector<Field> factors;
  for (size_t i = 0; field.source && i < field.source->factors.size(); ++i)
    bind(flag, factors.emplace_back(*field.source->factors[i]));
  Bound& bound = bound_.emplace_back(Bound{flag, field.source, std::make_shared<FieldState>()});
  bound.factors = std::move(factors);
  bound.is_of_sitter = field.source && Sitter::has(field.source->kind) &&
                       (!bound.is_of_form() || options_.has_sitters_form());
  if (!field.source) bound.drawn_at = field.map->original;
  field.state = bound.state;
  bound.start = field.centre;
  if (!field.source || field.kind != Field::Kind::map) return;
  field.map = bound.map =
      std::make_shared<ToneMap>(ToneMap{.size = {1, 1}, .tones = {0}, .changes = true});
  if (!bound.is(SourceKind::followed)) return;
  const ToneMap& drawn = *field.source->drawn;
  overwrite(*bound.map, drawn);
  bound.drawn_at = bound.map->original = drawn.original;
  bound.followed.emplace(field.source->drawn);
}

std::unique_ptr<Effect> Director::around(std::unique_ptr<Effect> effect) && {
  if (bound_.empty() && !options_.changes_tones()) return effect;
  return std::make_unique<Directed>(std::move(*this), std::move(effect));
}

}  // namespace morphogen::inline source
