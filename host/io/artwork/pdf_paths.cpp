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

std::string spot_colour(const std::string& name, Colour colour) {
  std::string solid;
  for (int c = 0; c < 3; ++c) solid += PdfFile::number(colour[c] / 255.0) + " ";
  return separation(name, "/DeviceRGB", "1 1 1", solid);
}

std::string process_colour(const std::string& name, size_t index) {
  std::string solid = "0 0 0 0";
  solid[2 * index] = '1';
  return separation(name, "/DeviceCMYK", "0 0 0 0", solid);
}

class PdfPaths final : public PathWriter {
 public:
  PdfPaths(OutputFile& file, const Encoding& encoding)
      : file_(file, encoding.recipe), profile_(encoding.profile), notice_(encoding.notice) {}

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
    std::string spaces;
    bool blends = false;
    for (size_t i = 0; i < plates_.size(); ++i) {
      const Ink& ink = inking.inks[i];
      const std::string space = "/Ink" + std::to_string(i + 1);
      spaces += " " + space + " " +
                (artwork_.cmyk ? process_colour(ink.name, i) : spot_colour(ink.name, ink.colour));
      // Overprinting is for the press. Few viewers show it, so the inks also multiply.
      const bool multiplies = !ink.opaque && i > 0;
      blends = blends || multiplies;
      contents += " " +
                  file_.add_stream("", std::string(multiplies ? "/Filter" : "/Cover") + " gs " +
                                           space + " cs 1 scn " + space + " CS 1 SCN\n") +
                  plates_[i].streams;
    }
    const std::string overprint = "/OP true /op true /OPM 1 /BM ";
    const std::string resources =
        "/ColorSpace << " + spaces + " >> /ExtGState << /Cover << " + overprint + "/Normal >>" +
        (blends ? " /Filter << " + overprint + "/Multiply >>" : "") + " >>";
    file_.finish(artwork_.width_inches, artwork_.height_inches,
                 "/Resources << " + resources + " >> /Contents [" + contents + "]",
                 output_intent());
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
    const double units = PdfFile::units_in_inch(artwork_.width_inches, artwork_.height_inches);
    const auto [width, height] = artwork_.size;
    const std::string text = PdfFile::number(units * artwork_.width_inches / width) + " 0 0 " +
                             PdfFile::number(-units * artwork_.height_inches / height) + " 0 " +
                             PdfFile::number(units * artwork_.height_inches) + " cm\n";
    return artwork_.pen > 0 ? text + PdfFile::number(artwork_.pen) + " w 1 J 1 j\n" : text;
  }

  std::string output_intent() {
    if (!artwork_.cmyk || profile_.empty()) return "";
    return "/OutputIntents [<< /Type /OutputIntent /S /GTS_PDFX /OutputConditionIdentifier "
           "(Custom) /DestOutputProfile " +
           file_.add_deflated("/N 4",
                              {reinterpret_cast<const char*>(profile_.data()), profile_.size()}) +
           " >>]";
  }

  PdfFile file_;
  std::vector<uint8_t> profile_;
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
