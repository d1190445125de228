#include "api/layers/layers.h"

#include "api/preparation.h"
#include "api/recipes/recipes.h"
#include "api/values.h"
#include "io/graphics/graphic.h"
#include "stages/inks.h"

namespace morphogen::inline api {
namespace {

constexpr size_t kMostLayers = 64;
/// As a layer's input, it stands for the sheet's.
constexpr const char* kSheetsInput = "true";

/// Takes a key out, and gives its value.
std::optional<std::string> taken(RecipeFlags& keys, const std::string& key) {
  const auto entry = keys.extract(key);
  if (entry.empty()) return std::nullopt;
  std::string list;
  for (const std::string& value : entry.mapped()) list += (list.empty() ? "" : ",") + value;
  return list;
}

Place parse_place(const std::string& text) {
  const std::vector<std::string> parts = split_at_commas(text);
  if (parts.size() != 4) reject(text, "a place, X,Y,W,H, in lengths or per cent");
  Place place{.shares = {}};
  for (size_t i = 0; i < 4; ++i) {
    if (parts[i].ends_with('%'))
      place.shares[i] = parse_number(parts[i].substr(0, parts[i].size() - 1)) / 100;
    else if (number_in(parts[i]) != 0)
      place.lengths[i] = parse_length(parts[i]);
    if (i >= 2 && place.pixels(i, 1, 1, 1) <= 0)
      reject(text, "a place with a width and a height above 0");
  }
  return place;
}

Blend parse_blend(const std::string& text) {
  const std::map<std::string, Blend> all{
      {"over", Blend::over}, {"overprint", Blend::overprint}, {"knockout", Blend::knockout}};
  if (!all.contains(lower_case(text))) reject(text, "a blend: over, overprint or knockout");
  return all.at(lower_case(text));
}

/// The size of a place, as --size takes it; or the sheet's own, where that lacks a side.
std::string size_of(const Place& place, const LayoutRequest& sheet, const std::string& sheets) {
  if (place == Place() || !sheet.width || !sheet.height) return sheets;
  const double dpi = sheet.dpi.value_or(kDefaultDpi);
  const auto side = [&](size_t part) {
    const double pixels =
        std::max(place.pixels(part, sheet.width->pixels(dpi), sheet.height->pixels(dpi), dpi), 1.0);
    return text_of(sheet.is_physical() ? pixels / dpi : std::round(pixels));
  };
  return side(2) + "x" + side(3) + (sheet.is_physical() ? "in" : "");
}

/// A layer's table, with the keys that are not its command's set apart.
struct Table {
  RecipeFlags keys;
  std::string label;
  const EffectCommand* command = nullptr;
  std::optional<std::string> input{};
  Layer layer{};
  RecipeFlags recorded{};
  bool is_hidden = false;

  void read() {
    const auto own = [&](const char* key) {
      const std::optional<std::string> value = taken(keys, key);
      if (value) recorded[key] = {*value};
      return value;
    };
    const std::optional<std::string> name = own("command");
    if (!name) throw UsageError("it has no command; give one, such as command = 'halftone'");
    command = &effect_command(lower_case(*name));
    if (command->gather != nullptr || command->reads == Reads::nothing)
      throw UsageError(command->name + " cannot be a layer; use a command that draws a picture");
    input = own("input");
    if (input == "false") input.reset();
    layer.takes_input = input ? input == kSheetsInput : command->reads == Reads::picture;
    if (layer.takes_input) input.reset();
    if (const auto place = own("place")) layer.place = parse_place(*place);
    if (const auto blend = own("blend")) layer.blend = parse_blend(*blend);
    is_hidden = parse_toggle(own("hidden").value_or("false"));
  }
};

template <class Work>
void labelled(const Table& table, const Work& work) {
  try {
    work();
  } catch (const UsageError& error) {
    throw UsageError(table.label + error.what());
  } catch (const Error& error) {
    throw Error(table.label + error.what());
  }
}

class Gatherer {
 public:
  Gatherer(Settings& sheet, Arguments& arguments) : sheet_(sheet), arguments_(arguments) {}

  void gather() {
    std::vector<std::string>& texts = arguments_.values["layer"];
    if (texts.size() > kMostLayers)
      throw UsageError("there are over " + text_of(kMostLayers) + " layers; use fewer");
    std::vector<Table> tables;
    std::vector<std::string*> shown;
    for (size_t i = 0; i < texts.size(); ++i) {
      Table table{parse_layer(texts[i]), "layer " + text_of(i + 1) + ": "};
      labelled(table, [&] {
        table.read();
        // A hidden layer is stored as it is, so its keys must be fit for that.
        if (table.is_hidden) layer_arguments(*table.command, table.keys, {});
      });
      if (table.is_hidden) continue;
      tables.push_back(std::move(table));
      shown.push_back(&texts[i]);
    }
    if (tables.empty())
      throw UsageError(
          "there are no layers to draw; name a recipe that has a [[layer]], or give --layer");
    is_alone_ = tables.size() == 1 && tables[0].layer.place == Place() &&
                sheet_.common.layout.framing == Framing();
    choose_input(tables);
    // Lettering and pictures in memory cannot be the job's input.
    is_alone_ = is_alone_ && !tables[0].input;
    for (size_t i = 0; i < tables.size(); ++i) {
      labelled(tables[i], [&] { add(tables[i], i == 0); });
      *shown[i] = layer_text(tables[i].recorded);
    }
    const auto has_colours = [](const Layer& layer) { return layer.plates.empty(); };
    if (!is_alone_ && sheet_.common.inks.spots.empty() &&
        std::ranges::none_of(sheet_.own<SheetOfLayers>().stack, has_colours))
      throw UsageError("--paper: every ink has its colour, so nothing would show; give another");
    if (!is_alone_) sheet_.job.spot_inks = static_cast<int>(sheet_.common.inks.spots.size());
    note_files(sheet_);
  }

 private:
  /// Unless it has its own, the sheet's input is a layer's video, or the picture that gives its
  /// size.
  void choose_input(std::vector<Table>& tables) {
    MapReader& maps = *sheet_.maps;
    const bool is_wanted =
        std::ranges::any_of(tables, [](const Table& table) { return table.layer.takes_input; });
    sheet_.takes_input = is_wanted;
    if (arguments_.has("input")) {
      const std::string& name = arguments_.values.at("input").back();
      if (!is_wanted)
        throw UsageError("--input: no layer takes it; leave it out, or give a layer input = true");
      sheet_.job.input = name == "-" || names_lettering(name) ? name : maps.path_of(name);
    }
    const LayoutRequest& layout = sheet_.common.layout;
    std::optional<std::string> chosen;
    bool moves = false;
    for (const Table& table : tables) {
      if (!table.input || table.input == chosen || names_lettering(*table.input) ||
          arguments_.pictures.contains(*table.input))
        continue;
      labelled(table, [&] {
        const bool is_video = static_cast<bool>(maps.frames_named(*table.input));
        if (is_video && (moves || is_wanted))
          throw UsageError(*table.input +
                           ": a sheet has one video, which must be its only shared input; name it "
                           "in each layer that takes it");
        if (is_video || (!chosen && !is_wanted && (is_alone_ || !layout.width || !layout.height)))
          chosen = table.input;
        moves |= is_video;
      });
    }
    if (!chosen) return;
    if (!moves) maps.input(*chosen, sheet_.job.decoding);
    sheet_.job.input = maps.path_of(*chosen);
    for (Table& table : tables) {
      if (table.input != chosen) continue;
      table.input.reset();
      table.layer.takes_input = true;
    }
  }

  /// What a layer takes from its sheet, over its preset's and under its own keys.
  [[nodiscard]] Arguments shared_with(const Table& table) const {
    Arguments shared;
    shared.pictures = arguments_.pictures;
    shared.may_name_files = arguments_.may_name_files;
    shared.locate = arguments_.locate;
    for (const char* flag : {"size", "dpi", "depth", "paper", "seed", "font", "memory", "threads",
                             "scratch", "models", "follow"}) {
      if (arguments_.has(flag)) shared.values[flag] = arguments_.values.at(flag);
    }
    if (arguments_.has("size"))
      shared.values["size"] = {
          size_of(table.layer.place, sheet_.common.layout, shared.values["size"].back())};
    if (is_alone_ && arguments_.has("profile"))
      shared.values["profile"] = arguments_.values.at("profile");
    if (!is_alone_) shared.values.erase("depth");
    return shared;
  }

  void add(Table& table, bool is_first) {
    static const std::set<std::string> of_sheet{
        "size",       "dpi",     "depth",       "region",   "paper",
        "profile",    "panels",  "panel-width", "overlap",  "bleed",
        "crop-marks", "quality", "coherence",   "keyframe", "follow"};
    const bool gives_paper = is_first && !arguments_.has("paper");
    for (const auto& [key, values] : table.keys) {
      if (of_sheet.contains(key) && !(key == "paper" && gives_paper))
        throw UsageError("'" + key + "' belongs to the sheet; put it above the first [[layer]]");
    }
    Arguments own = layer_arguments(*table.command, table.keys, shared_with(table));
    if (gives_paper) {
      own.read("paper", sheet_.common.inks.paper, parse_paper);
      if (own.has("paper")) arguments_.values["paper"] = own.values["paper"];
    }
    for (const auto& [key, values] : own.values) {
      const bool is_own = table.keys.contains(key) || own.origins.contains(key);
      if (is_own && key != "preset" && !of_sheet.contains(key) && !own.unrecorded.contains(key))
        table.recorded[key] = values;
    }
    // The paper shows whatever the layer is, so none of its rules about that apply.
    const std::optional<Colour> paper = sheet_.common.inks.paper;
    own.values.erase("paper");
    std::vector<Parameter> parameters = table.command->parameters;
    for (Parameter& flag : parameters) {
      if (flag.name == "ink" || flag.name == "inks")
        std::erase_if(flag.requirements,
                      [](const Condition& rule) { return rule.words.starts_with("--paper and"); });
    }
    auto read = std::make_shared<ReadLayer>(
        ReadLayer{table.command, read_settings(parameters, own), table.label});
    Settings& settings = read->settings;
    if (settings.common.color == ColourMode::gray || settings.common.shows_source())
      settings.common.inks.paper = paper;
    if (table.input) read->open_input = settings.maps->input(*table.input, settings.job.decoding);
    sheet_.maps->add(*settings.maps);
    if (is_alone_) return adopt(read);
    stack(table.layer, read);
  }

  /// The sheet becomes the layer's own job.
  void adopt(const std::shared_ptr<ReadLayer>& read) {
    const Settings& settings = read->settings;
    const LayoutRequest asked = sheet_.common.layout;
    sheet_.common = settings.common;
    sheet_.common.layout.region = asked.region;
    sheet_.common.layout.physical_region = asked.physical_region;
    sheet_.job.decoding.stretches = settings.job.decoding.stretches;
    sheet_.job.decoding.ignore_profile |= settings.job.decoding.ignore_profile;
    sheet_.job.decoding.graphic = settings.job.decoding.graphic;
    sheet_.job.keep_alpha |= settings.job.keep_alpha;
    sheet_.job.converts_to_cmyk |= settings.job.converts_to_cmyk;
    sheet_.job.spot_inks = settings.job.spot_inks;
    sheet_.own<SheetOfLayers>().only = read;
    if (sheet_.job.separations && sheet_.job.spot_inks == 0 &&
        sheet_.common.color != ColourMode::cmyk)
      throw UsageError("--separations: plates are for inks; give it inks");
  }

  void stack(Layer layer, const std::shared_ptr<ReadLayer>& read) {
    Settings& settings = read->settings;
    CommonOptions& common = settings.common;
    for (const auto& [is_set, flag] :
         {std::pair{common.color == ColourMode::cmyk || settings.job.converts_to_cmyk,
                    "color = 'cmyk'"},
          {common.inks.underbase, "underbase"},
          {common.centerlines, "centerlines"},
          {common.height_map, "height-map"},
          {settings.job.keep_alpha, "keep-alpha"}}) {
      if (is_set)
        throw UsageError(std::string(flag) +
                         " is for a whole picture, and not for one layer of several; leave it out");
    }
    const Effect::Traits traits = prepared_effect(*read->command, settings)->traits();
    read->has_colours = !traits.draws_marks || traits.is_shaded ||
                        common.color == ColourMode::rgb || common.shows_source();
    if (layer.takes_input && settings.wants_faces) sheet_.job.with_faces = settings.job.with_faces;
    layer.picture = [read](int depth) { return layer_effect(read, depth, false); };
    const Framing& framing = common.layout.framing;
    if (read->has_colours &&
        (common.mask || framing.margin.value > 0 || framing.fit == Fit::contain))
      layer.cover = [read](int depth) { return layer_effect(read, depth, true); };
    if (!read->has_colours) {
      Inks& inks = common.inks;
      const bool is_plain = inks.spots.empty();
      for (const Ink& ink : is_plain ? std::vector<Ink>{{"", inks.ink}} : inks.spots)
        layer.plates.push_back(plate_for(ink));
      // Either gives the amount of the ink. A halftone would take a spot ink for a separation.
      if (is_plain && read->command->reads == Reads::picture)
        inks.paper.reset();
      else if (is_plain)
        inks.spots = {{"", inks.ink}};
    }
    sheet_.own<SheetOfLayers>().stack.push_back(std::move(layer));
  }

  /// Inks of one name share a plate, and so does one without a name and any of its colour.
  int plate_for(const Ink& ink) {
    if (ink.colour == sheet_.common.inks.paper) return Layer::kNoPlate;
    std::vector<Ink>& plates = sheet_.common.inks.spots;
    const auto found = std::ranges::find_if(plates, [&](const Ink& plate) {
      return ink.name.empty() || plate.name.empty() ? plate.colour == ink.colour
                                                    : plate.name == ink.name;
    });
    if (found == plates.end()) {
      if (plates.size() == stage::kMostInks)
        throw UsageError("the sheet would have over " + text_of(stage::kMostInks) +
                         " inks; use one of the others again");
      plates.push_back(ink);
      return static_cast<int>(plates.size()) - 1;
    }
    if (found->colour != ink.colour)
      throw UsageError("--inks: " + shortened(ink.name) +
                       " has another colour in a layer below; give it one");
    if (found->name.empty()) found->name = ink.name;
    return static_cast<int>(found - plates.begin());
  }

  Settings& sheet_;
  Arguments& arguments_;
  bool is_alone_ = false;
};

}  // namespace

void gather_layers(Settings& sheet, Arguments& arguments) {
  Gatherer(sheet, arguments).gather();
}

}  // namespace morphogen::inline api
