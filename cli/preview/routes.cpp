#include "preview/routes.h"

#include <nlohmann/json.hpp>

#include "api/description.h"
#include "api/recipes/recipes.h"
#include "api/values.h"
#include "io/formats.h"
#include "io/recipes/migration.h"
#include "preview/guard.h"
#include "preview/plan.h"

namespace morphogen::preview {
namespace {

using Json = nlohmann::json;

constexpr int kUsualThumbnail = 240;
constexpr int kLongestThumbnail = 800;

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

Response view_response(const View& view, Json facts = Json::object()) {
  const PictureFormat& format = view.pixels.format;
  const auto [columns, rows] = view.area;
  facts.update({{"width", format.size.width},
                {"height", format.size.height},
                {"channels", format.channels},
                {"frames", view.frames},
                {"area", {columns.begin, rows.begin, columns.size(), rows.size()}}});
  return {200,
          "application/octet-stream",
          {reinterpret_cast<const char*>(view.pixels.bytes.data()), view.pixels.bytes.size()},
          {{"X-Pixels", facts.dump()}}};
}

/// `usual` stands in if it is absent.
int whole_number(const Request& request, const std::string& name, int least, int most = kMaxSide,
                 std::optional<int> usual = std::nullopt) {
  const int value =
      usual && request.value(name).empty() ? *usual : parse_integer(request.value(name));
  require_range(name, value, least, most);
  return value;
}

Json described(const SharedSource& source) {
  if (!source) return nullptr;
  const Size size = source->format().size;
  Json facts{{"name", source->file().name()},
             {"width", size.width},
             {"height", size.height},
             {"pixel_aspect", source->format().pixel_aspect},
             {"has_face", source->format().faces.value_or(FacesFound()).height > 0}};
  if (const auto& clip = source->clip())
    facts["clip"] = {{"frame", clip->frame}, {"frames", clip->frames}, {"rate", clip->rate}};
  return facts;
}

/// The flags that the page may set, and the names of the others.
Json offered_part(const Recipe& stored, const std::string& usual_command) {
  const EffectCommand& command = effect_command(!stored.command.empty()          ? stored.command
                                                : stored.flags.contains("layer") ? "compose"
                                                                                 : usual_command);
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
std::optional<Recipe> recipe_in(const GivenFile& upload) {
  constexpr size_t kMostTextBytes = size_t{1} << 20;
  InputFile file = upload.open();
  if (extension_of(upload.name()) == ".toml")
    return parse_recipe(file.read_rest(kMostTextBytes), upload.name());
  return recipe_in_picture(upload.path());
}

}  // namespace

Routes::Routes(const Arguments& run_flags, const Settings& settings)
    : scratch_(settings.hardware.scratch),
      sound_(settings.job.sound),
      room_(settings.hardware.memory),
      maps_(scratch_),
      viewer_(run_flags, room_),
      printer_(run_flags, room_) {
  if (!run_flags.inputs.empty())
    source_ = std::make_shared<Source>(GivenFile(run_flags.inputs.front()), room_, scratch_);
}

SharedSource Routes::source() const {
  const std::lock_guard lock(mutex_);
  return source_;
}

Look Routes::look_in(const Request& request) {
  Look look = Look::parse(request.value("look"));
  look.arguments.pictures = maps_.named_in(look.arguments);
  look.tab = request.value("tab");
  if (const SharedSource picture = source();
      sound_ && look.reads_picture() && picture && picture->clip())
    look.arguments.values["sound"] = {*sound_};
  return look;
}

Response Routes::show(const SharedSource& source) {
  const std::lock_guard lock(mutex_);
  source_ = source;
  return json_response({{"source", described(source)}});
}

Response Routes::take_file(const Request& request) {
  const GivenFile upload(request, scratch_);
  if (request.value("as") != "source") {
    if (const std::optional<Recipe> recipe = recipe_in(upload))
      return json_response({{"recipe", offered_part(*recipe, request.value("command"))}});
  }
  return show(std::make_shared<const Source>(upload, room_, scratch_));
}

Response Routes::take_map(const Request& request) {
  const SharedSource picture = source();
  const bool is_source = request.value("from") == "source";
  if (is_source && !picture) throw UsageError("no picture is open; drop one on the page");
  const std::string name = maps_.add(is_source ? picture->file() : GivenFile(request, scratch_));
  const Json facts{{"name", name}};
  // If the shelf renamed the map, the look names another picture, and is not drafted.
  if (request.value("look").empty() || name != request.value("name")) return json_response(facts);
  try {
    const std::optional<View> draft = viewer_.draft(look_in(request), picture);
    return draft ? view_response(*draft, facts) : json_response(facts);
  } catch (const std::exception&) {
    // The map is kept all the same, and the look's plan reports what is wrong.
    return json_response(facts);
  }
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
  if (path == "/thumbnail")
    return view_response(viewer_.thumbnail(
        look(), picture, whole_number(request, "side", 16, kLongestThumbnail, kUsualThumbnail)));
  if (path == "/play") return view_response(viewer_.play(look(), picture));
  if (path == "/loudness" && picture && picture->clip())
    return json_response({{"levels", loudness_of(*picture, sound_)}});
  if (path == "/map") return maps_.download(request.value("name"));
  if (path == "/small" && picture)
    return view_response({picture->small(), whole(picture->format().size)});
  if (path == "/source" && picture)
    return view_response({picture->shown(room_), whole(picture->format().size)});
  if (path == "/sitter" && picture) {
    using Kind = FieldSource::Kind;
    return view_response(
        {picture->sitter_map(request.value("of") == "face" ? Kind::face : Kind::subject, room_),
         whole(picture->format().size)});
  }
  if (path == "/progress")
    return json_response(
        {{"view", viewer_.share_done(tab)}, {"render", printer_.lane().share_done(tab)}});
  if (path == "/download")
    return printer_.download(tab, whole_number(request, "index", 0, kMaxSide, 0));
  return json_response({{"error", "there is nothing at this address"}}, 404);
}

Response Routes::post(const Request& request) {
  if (request.path == "/picture") return take_file(request);
  if (request.path == "/map") return take_map(request);
  if (const SharedSource picture = source(); request.path == "/seek" && picture)
    return show(std::make_shared<const Source>(
        *picture, whole_number(request, "frame", 0, INT32_MAX), room_));
  if (request.path == "/frame") return take_frame(request);
  if (request.path == "/render") {
    return json_response(
        {{"files", printer_.render(look_in(request), source().get(), request.value("format"))}});
  }
  if (request.path != "/cancel")
    return json_response({{"error", "there is nothing at this address"}}, 404);
  if (request.value("what") == "views") {
    viewer_.cancel(request.value("tab"));
  } else {
    printer_.lane().cancel(request.value("tab"));
  }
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
