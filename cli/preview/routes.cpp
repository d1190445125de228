#include "preview/routes.h"

#include <nlohmann/json.hpp>

#include "api/description.h"
#include "api/recipes.h"
#include "api/values.h"
#include "io/formats.h"
#include "preview/guard.h"

namespace morphogen::preview {
namespace {

using Json = nlohmann::json;

constexpr unsigned char kPage[] = {
#include "page.inc"
};

Response json_response(const Json& facts, int status = 200) {
  // A file's name need not be UTF-8.
  return {status, "application/json", facts.dump(-1, ' ', false, Json::error_handler_t::replace)};
}

Response page_response() {
  const std::string nonce = random_word();
  std::string page(std::begin(kPage), std::end(kPage));
  for (size_t at = 0; (at = page.find("NONCE", at)) != page.npos;) page.replace(at, 5, nonce);
  return {200,
          "text/html; charset=utf-8",
          page,
          {{"Content-Security-Policy",
            "default-src 'none'; connect-src 'self'; img-src blob: data:; base-uri 'none'; "
            "form-action 'none'; frame-ancestors 'none'; script-src 'nonce-" +
                nonce + "'; style-src 'nonce-" + nonce + "'"}}};
}

Response view_response(const View& view) {
  const PictureFormat& format = view.pixels.format;
  const auto [columns, rows] = view.area;
  const Json facts{{"width", format.size.width},
                   {"height", format.size.height},
                   {"channels", format.channels},
                   {"area", {columns.begin, rows.begin, columns.size(), rows.size()}}};
  return {200,
          "application/octet-stream",
          {reinterpret_cast<const char*>(view.pixels.bytes.data()), view.pixels.bytes.size()},
          {{"X-Pixels", facts.dump()}}};
}

int whole_number(const Request& request, const std::string& name, int least) {
  const int value = parse_integer(request.value(name));
  require_range(name, value, least, kMaxSide);
  return value;
}

Json described(const SharedSource& source) {
  if (!source) return nullptr;
  const Size size = source->format().size;
  return {{"name", source->name()}, {"width", size.width}, {"height", size.height}};
}

/// All that the page shows of a look, but for its pixels.
Json plan_of(const Look& look, const SharedSource& source, const std::string& format) {
  const Engine engine(*look.command, look.arguments);
  const Recipe& recipe = engine.settings().job.recipe;
  Json plan{{"flags", recipe.flags},
            {"recipe", recipe_text(recipe)},
            {"line", look.command_line(source ? source->name() : "photo.jpg",
                                       output_name(look, source.get(), format))},
            {"strokes", engine.settings().inking.centerlines}};
  if (look.command->reads_picture && !source) return plan;
  const Layout layout = layout_of(look, engine.effect(), source);
  const auto [columns, rows] = layout.region;
  std::map<std::string, std::string> implied = engine.effect().implied(layout);
  implied["dpi"] = text_of(layout.dpi);
  std::map<std::string, std::string> idle;
  for (const Parameter& flag : look.command->parameters) {
    const Condition* unmet = flag.unmet({engine.settings(), {.layout = layout}});
    // One that picks its own rule applies as soon as it is given.
    if (unmet != nullptr && (!flag.implication || recipe.flags.contains(flag.implication->flag)))
      idle[flag.name] = unmet->words;
  }
  plan.update({{"idle", idle},
               {"width", columns.size()},
               {"height", rows.size()},
               {"dpi", layout.dpi},
               {"implied", implied}});
  if (!look.command->reads_picture) return plan;
  // Where the whole source would lie on the print.
  const auto placed = [](const Side& side, Range shown, int pixels) {
    const double scale = side.exact / (side.source_end - side.source_begin);
    return std::pair(-side.source_begin * scale - shown.begin, pixels * scale);
  };
  const auto [x, width] = placed(layout.across, columns.shifted(-layout.picture.columns.begin),
                                 source->format().size.width);
  const auto [y, height] =
      placed(layout.down, rows.shifted(-layout.picture.rows.begin), source->format().size.height);
  plan["source_area"] = {x, y, width, height};
  return plan;
}

/// The flags that the page may set, and the names of the others.
Json offered_part(const Recipe& stored, const std::string& usual_command) {
  const EffectCommand& command =
      effect_command(stored.command.empty() ? usual_command : stored.command);
  Json found{{"command", command.look()}, {"flags", Json::object()}, {"left_out", Json::array()}};
  for (const auto& [name, values] : migrated(stored, command.name).flags) {
    const Parameter* parameter = find_parameter(command.parameters, name);
    if (parameter == nullptr || !is_offered(*parameter)) {
      found["left_out"].push_back("--" + name);
      continue;
    }
    std::string list;
    for (const std::string& value : values) list += (list.empty() ? "" : ",") + value;
    found["flags"][name] = parameter->repeatable ? values : std::vector{list};
  }
  return found;
}

/// Nothing unless it is a recipe, or a picture that holds one.
std::optional<Recipe> recipe_in(const Upload& upload) {
  constexpr size_t kMostTextBytes = size_t{1} << 20;
  InputFile file(upload.path(), upload.name());
  if (extension_of(upload.name()) == ".toml")
    return parse_recipe(file.read_rest(kMostTextBytes), upload.name());
  const FileKind kind = recognise(file).kind;
  if (kind != FileKind::png && kind != FileKind::tiff && !file.head().starts_with("%PDF"))
    return std::nullopt;
  try {
    return read_recipe(upload.path());
  } catch (const Error&) {
    // Whatever is wrong with it is reported when it is read as a picture.
    return std::nullopt;
  }
}

Look look_in(const Request& request) {
  Look look = Look::parse(request.value("look"));
  look.tab = request.value("tab");
  return look;
}

}  // namespace

Routes::Routes(const Arguments& run_flags, const Hardware& hardware)
    : scratch_(hardware.scratch),
      room_(hardware.memory),
      viewer_(run_flags, room_),
      printer_(run_flags, room_) {
  if (!run_flags.inputs.empty())
    source_ = std::make_shared<Source>(run_flags.inputs.front(), room_, scratch_);
}

SharedSource Routes::source() const {
  const std::lock_guard lock(mutex_);
  return source_;
}

Response Routes::take_file(const Request& request) {
  const auto upload = std::make_shared<Upload>(request, scratch_);
  if (request.value("as") != "source") {
    if (const std::optional<Recipe> recipe = recipe_in(*upload))
      return json_response({{"recipe", offered_part(*recipe, request.value("command"))}});
  }
  const auto taken = std::make_shared<const Source>(upload, room_, scratch_);
  const std::lock_guard lock(mutex_);
  source_ = taken;
  return json_response({{"source", described(taken)}});
}

Response Routes::take_frame(const Request& request) {
  Raster frame{{{whole_number(request, "width", 1), whole_number(request, "height", 1)}, 3}};
  const int64_t bytes = 4 * frame.format.size.area();
  if (bytes > room_.bytes(Room::view))
    throw UsageError("--memory: the camera's frames are too large for it; give more");
  frame.reshape(frame.format);
  // Each pixel comes with an alpha, which is left out.
  int64_t count = 0;
  const auto take = [&](std::string_view piece) {
    for (const char sample : piece) {
      if (count < bytes && count % 4 < 3) frame.bytes[count / 4 * 3 + count % 4] = sample;
      ++count;
    }
  };
  if (!request.read_body || !request.read_body(take) || count != bytes)
    throw UsageError("the frame's pixels do not match its size");
  return view_response(viewer_.frame(look_in(request), frame));
}

Response Routes::get(const Request& request) {
  const std::string& path = request.path;
  const SharedSource picture = source();
  const auto look = [&] { return look_in(request); };
  const std::string tab = request.value("tab");
  if (path == "/") return page_response();
  if (path == "/start") {
    Json facts = Json::parse(describe_commands());
    facts.update({{"source", described(picture)}, {"most_upload_bytes", kMostUploadBytes}});
    return json_response(facts);
  }
  if (path == "/plan") return json_response(plan_of(look(), picture, request.value("format")));
  if (path == "/draft") {
    const std::optional<View> draft = viewer_.draft(look(), picture);
    return draft ? view_response(*draft) : Response();
  }
  if (path == "/view") {
    const auto range = [&](const char* begin, const char* length) {
      const int first = whole_number(request, begin, 0);
      return Range{first, first + whole_number(request, length, 1)};
    };
    return view_response(viewer_.view(look(), picture, {range("x", "width"), range("y", "height")},
                                      whole_number(request, "factor", 1)));
  }
  if (path == "/thumbnail") return view_response(viewer_.thumbnail(look(), picture));
  if (path == "/source" && picture)
    return view_response({picture->shown(room_), whole(picture->format().size)});
  if (path == "/progress")
    return json_response(
        {{"view", viewer_.share_done(tab)}, {"render", printer_.lane().share_done(tab)}});
  if (path == "/download") return printer_.download(tab);
  return json_response({{"error", "there is nothing at this address"}}, 404);
}

Response Routes::post(const Request& request) {
  if (request.path == "/picture") return take_file(request);
  if (request.path == "/frame") return take_frame(request);
  if (request.path == "/render") {
    return json_response(
        {{"bytes", printer_.render(look_in(request), source().get(), request.value("format"))}});
  }
  if (request.path != "/cancel")
    return json_response({{"error", "there is nothing at this address"}}, 404);
  printer_.lane().cancel(request.value("tab"));
  return {};
}

Response Routes::answer(const Request& request) {
  Response response;
  try {
    response = request.method == "GET" ? get(request) : post(request);
  } catch (const Cancelled& error) {
    response = json_response({{"error", error.what()}, {"cancelled", true}}, 409);
  } catch (const std::bad_alloc&) {
    response = json_response({{"error", "the system has too little memory for this"}}, 422);
  } catch (const std::exception& error) {
    response = json_response({{"error", error.what()}}, 422);
  }
  response.headers.insert({{"Cache-Control", "no-store"},
                           {"Referrer-Policy", "no-referrer"},
                           {"X-Content-Type-Options", "nosniff"}});
  return response;
}

void Routes::cancel() {
  viewer_.cancel();
  printer_.lane().cancel();
}

}  // namespace morphogen::preview
