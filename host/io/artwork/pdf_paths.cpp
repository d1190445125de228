#include <utility>

#include "core/threads.h"
#include "io/artwork/pdf_file.h"
#include "io/artwork/pdf_writer.h"

namespace morphogen::inline io {
namespace {

/// An ink's paths go into a stream of their own whenever they are this long. The page then lists
/// the streams ink by ink, in whatever order they lie in the file.
constexpr int64_t kContentBytes = 1 << 17;
/// So many are compressed side by side.
constexpr int kStreamsAtOnce = 16;

/// From no ink to a solid of this colour, as a screen shows it.
std::string separation(const std::string& name, const std::string& space, const std::string& none,
                       const std::string& solid) {
  return "[/Separation " + PdfFile::name(name) + " " + space +
         " << /FunctionType 2 /Domain [0 1] /N 1 /C0 [" + none + "] /C1 [" + solid + "] >>]";
}

/// `rgb` names a colour space.
std::string spot_colour(const std::string& name, Colour colour, const std::string& rgb) {
  std::string solid;
  for (int c = 0; c < 3; ++c) solid += PdfFile::number(colour[c] / 255.0) + " ";
  return separation(name, rgb, "1 1 1", solid);
}

std::string process_colour(const std::string& name, size_t index) {
  std::string solid = "0 0 0 0";
  solid[2 * index] = '1';
  return separation(name, "/DeviceCMYK", "0 0 0 0", solid);
}

class PdfPaths final : public PathWriter {
 public:
  PdfPaths(OutputFile& file, const Encoding& encoding)
      : file_(file, encoding), notice_(encoding.notice) {}

  void begin(const Artwork& artwork) override {
    artwork_ = artwork;
    plates_.resize(artwork.inking.inks.size());
  }

  [[nodiscard]] int64_t footprint() const override {
    return 2 * kContentBytes * (std::ssize(plates_) + 2 * int64_t{kStreamsAtOnce});
  }

  void add(int ink, std::span<const Curve> path) override {
    Plate& plate = plates_[ink];
    const auto put = [&plate](Point point) {
      plate.text += std::to_string(point.x) + ' ' + std::to_string(point.y) + ' ';
    };
    for (const Curve& curve : path) {
      if (curve.segments.empty()) continue;
      put(curve.start);
      plate.text += "m\n";
      for (const Segment& segment : curve.segments) {
        if (!segment.straight) {
          put(segment.first);
          put(segment.second);
        }
        put(segment.end);
        plate.text += segment.straight ? "l\n" : "c\n";
        if (std::ssize(plate.text) >= kContentBytes) flush(plate);
      }
    }
    plate.text += artwork_.pen > 0 ? "S\n" : "f\n";
  }

  void finish() override {
    const Inking& inking = artwork_.inking;
    // Even in a layer that is marked as not for printing, some programs make a plate of it.
    if (inking.paper.value_or(kWhiteColour) != kWhiteColour)
      notice_(
          "--paper: a PDF holds only the inks, so the paper shows as white; to see it, write an "
          "SVG or a PNG");
    for (Plate& plate : plates_) flush(plate);
    write_waiting();
    std::string contents = file_.add_stream("", setting_up());
    // Beside an output intent, device colours would be that press's.
    const std::string rgb = file_.has_intent() && !artwork_.cmyk
                                ? file_.add_colour_space(srgb_profile())
                                : "/DeviceRGB";
    std::string spaces;
    bool blends = false;
    for (size_t i = 0; i < plates_.size(); ++i) {
      const Ink& ink = inking.inks[i];
      const std::string space = "/Ink" + std::to_string(i + 1);
      spaces +=
          " " + space + " " +
          (artwork_.cmyk ? process_colour(ink.name, i) : spot_colour(ink.name, ink.colour, rgb));
      // Overprinting is for the press. Few viewers show it, so the inks also multiply.
      const bool multiplies = !ink.opaque && i > 0;
      blends = blends || multiplies;
      contents += " " +
                  file_.add_stream("", std::string(multiplies ? "/Filter" : "/Cover") + " gs " +
                                           space + " cs 1 scn " + space + " CS 1 SCN\n") +
                  plates_[i].streams;
    }
    contents += " " + file_.add_deflated("", "Q\n" + printers_marks());
    if (!artwork_.sheet.marks.empty()) {
      spaces += " /All " + (artwork_.cmyk ? separation("All", "/DeviceCMYK", "0 0 0 0", "1 1 1 1")
                                          : spot_colour("All", kBlackColour, rgb));
    }
    const std::string overprint = "/OP true /op true /OPM 1 /BM ";
    const std::string resources =
        "/ColorSpace << " + spaces + " >> /ExtGState << /Cover << " + overprint + "/Normal >>" +
        (blends ? " /Filter << " + overprint + "/Multiply >>" : "") + " >>";
    file_.finish(artwork_.sheet, artwork_.dpi,
                 "/Resources << " + resources + " >> /Contents [" + contents + "]");
  }

 private:
  struct Plate {
    std::string text;
    std::string streams;
  };

  void flush(Plate& plate) {
    if (!plate.text.empty()) waiting_.emplace_back(&plate, std::exchange(plate.text, {}));
    if (std::ssize(waiting_) >= kStreamsAtOnce) write_waiting();
  }

  void write_waiting() {
    parallel_ranges({0, static_cast<int>(waiting_.size())}, 1, [this](Range part) {
      for (int i = part.begin; i < part.end; ++i)
        waiting_[i].second = PdfFile::deflated(waiting_[i].second);
    });
    for (const auto& [plate, bytes] : waiting_)
      plate->streams += " " + file_.add_stream("/Filter /FlateDecode", bytes);
    waiting_.clear();
  }

  [[nodiscard]] std::string setting_up() const {
    const Sheet& sheet = artwork_.sheet;
    std::string text = PdfFile::to_pixels(sheet, artwork_.dpi) + "q\n";
    if (const double slug = sheet.border - sheet.bleed; slug > 0)
      text += PdfFile::numbers({slug, slug, sheet.width() - 2 * slug, sheet.height() - 2 * slug}) +
              "re W n\n";
    const Spot unit = artwork_.unit();
    text += PdfFile::numbers({unit.x, 0, 0, unit.y, sheet.first.x, sheet.first.y}) + "cm\n";
    return artwork_.pen > 0 ? text + PdfFile::number(artwork_.pen) + " w 1 J 1 j\n" : text;
  }

  /// The separation All is on every plate.
  [[nodiscard]] std::string printers_marks() const {
    const Sheet& sheet = artwork_.sheet;
    std::string text = "/Cover gs 1 J " + PdfFile::number(sheet.line_width) + " w\n";
    std::optional<int> ink;
    for (const RuledLine& line : sheet.marks) {
      if (std::exchange(ink, line.ink) != line.ink)
        text += (line.ink == RuledLine::kAllInks ? "/All" : "/Ink" + std::to_string(line.ink + 1)) +
                " CS 1 SCN\n";
      text += PdfFile::numbers({line.from.x, line.from.y}) + "m " +
              PdfFile::numbers({line.to.x, line.to.y}) + "l S\n";
    }
    return text;
  }

  PdfFile file_;
  Notice notice_;
  Artwork artwork_;
  std::vector<Plate> plates_;
  std::vector<std::pair<Plate*, std::string>> waiting_;
};

}  // namespace

std::unique_ptr<PathWriter> pdf_paths(OutputFile& file, const Encoding& encoding) {
  return std::make_unique<PdfPaths>(file, encoding);
}

}  // namespace morphogen::inline io
