#include "io/artwork/svg_writer.h"

#include <cmath>
#include <utility>

#include "core/spool.h"
#include "core/text.h"
#include "io/metadata/credit.h"
#include "io/metadata/xml_text.h"

namespace morphogen::inline io {
namespace {

/// librsvg loads at most a million elements. Past this many, marks share paths.
constexpr int64_t kMostLonePaths = 200'000;
constexpr int64_t kSharedPathBytes = 1 << 18;

/// libxml2 lets go of what it has parsed only where its buffer ends between elements, and gives up
/// once it holds 10 MB. Blank runs longer than that buffer make sure of it.
constexpr int64_t kBytesBetweenBlanks = 1 << 20;
constexpr size_t kBlankBytes = 8192;

std::string attribute(const std::string& name, const std::string& value) {
  return " " + name + "=\"" + xml_text(value) + '"';
}

std::string svg_number(double value) {
  // Adding 0 takes the sign from a zero.
  return text_of(std::round(value * 100) / 100 + 0.0);
}

std::string svg_colour(Colour colour) {
  return "#" + hex_of({colour.red, colour.green, colour.blue});
}

std::string path_data(const Curve& curve, bool closed) {
  std::string text = "M" + std::to_string(curve.start.x) + " " + std::to_string(curve.start.y);
  Point from = curve.start;
  char command = 'M';
  const auto add = [&](Point point) {
    for (const int number : {point.x - from.x, point.y - from.y}) {
      if (number >= 0 && text.back() != command) text += ' ';
      text += std::to_string(number);
    }
  };
  for (const Segment& segment : curve.segments) {
    if (closed && segment.straight && &segment == &curve.segments.back()) break;
    if (const char wanted = segment.straight ? 'l' : 'c'; wanted != command)
      text += command = wanted;
    if (!segment.straight) {
      add(segment.first);
      add(segment.second);
    }
    add(segment.end);
    from = segment.end;
  }
  return closed ? text + 'z' : text;
}

/// What follows the opening of a circle's `r`.
std::string circle_data(Point middle, double radius) {
  return svg_number(radius) + "\" cx=\"" + std::to_string(middle.x) + "\" cy=\"" +
         std::to_string(middle.y);
}

/// A circle within a path.
std::string arcs_data(Point middle, double radius) {
  const std::string arc = "a" + svg_number(radius) + " " + svg_number(radius) + " 0 1 0 ";
  return "M" + svg_number(middle.x - radius) + " " + std::to_string(middle.y) + arc +
         svg_number(2 * radius) + " 0" + arc + svg_number(-2 * radius) + " 0z";
}

class SvgWriter final : public PathWriter {
 public:
  SvgWriter(OutputFile& file, Encoding encoding) : file_(file), encoding_(std::move(encoding)) {}

  void begin(const Artwork& artwork) override {
    artwork_ = artwork;
    for (size_t ink = 0; ink < artwork.inking.inks.size(); ++ink)
      layers_.push_back({Spool(encoding_.scratch)});
  }

  [[nodiscard]] int64_t footprint() const override {
    return 2 * Spool::kMostHeld * (std::ssize(layers_) + 1);
  }

  void add(int ink, std::span<const Curve> path) override {
    Layer& layer = layers_[ink];
    const bool is_circle = artwork_.has_dots && paths_ < kMostLonePaths;
    if (!layer.path_start) {
      layer.path_start = layer.bytes;
      layer.write(is_circle ? "<circle r=\"" : "<path d=\"");
    }
    for (const Curve& curve : path) {
      if (artwork_.has_dots)
        layer.write((is_circle ? circle_data : arcs_data)(curve.start, artwork_.pen / 2));
      else if (!curve.segments.empty())
        layer.write(path_data(curve, artwork_.pen == 0));
    }
    if (++paths_ <= kMostLonePaths || layer.bytes - *layer.path_start > kSharedPathBytes)
      layer.end_path();
  }

  void finish() override {
    const auto put = [this](std::string_view text) { file_.write(text.data(), text.size()); };
    put(heading());
    for (size_t ink = 0; ink < layers_.size(); ++ink) {
      layers_[ink].end_path();
      put(layer_tag(ink));
      layers_[ink].paths.drain(put);
      put("</g>\n");
    }
    put(printers_marks());
    put("</svg>\n");
  }

 private:
  struct Layer {
    Spool paths;
    int64_t bytes = 0;
    int64_t last_blank = 0;
    std::optional<int64_t> path_start{};

    void write(std::string_view text) {
      paths.write(text);
      bytes += std::ssize(text);
    }

    void end_path() {
      if (!std::exchange(path_start, std::nullopt)) return;
      write("\"/>\n");
      if (bytes - last_blank < kBytesBetweenBlanks) return;
      write(std::string(kBlankBytes, ' ') + "\n");
      last_blank = bytes;
    }
  };

  [[nodiscard]] std::string heading() const {
    const auto millimetres = [](double inches) {
      return text_of(std::round(inches * 25400) / 1000) + "mm";
    };
    const Sheet& sheet = artwork_.sheet;
    const Spot unit = artwork_.unit();
    const std::string width = std::to_string(artwork_.size.width);
    const std::string height = std::to_string(artwork_.size.height);
    const std::string text =
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<svg" +
        attribute("xmlns", "http://www.w3.org/2000/svg") +
        attribute("xmlns:inkscape", "http://www.inkscape.org/namespaces/inkscape") +
        attribute("width", millimetres(sheet.width() / artwork_.dpi)) +
        attribute("height", millimetres(sheet.height() / artwork_.dpi)) +
        attribute("viewBox", in_units({0, 0}) + " " + svg_number(sheet.width() / unit.x) + " " +
                                 svg_number(sheet.height() / unit.y)) +
        attribute("preserveAspectRatio", "none");
    if (!artwork_.inking.paper) return text + ">\n" + metadata();
    const std::string paper = svg_colour(*artwork_.inking.paper);
    // A plotter would draw round a rectangle.
    if (artwork_.pen > 0)
      return text + attribute("style", "background-color:" + paper) + ">\n" + metadata();
    // Viewers read style sheets, and show this one. Programs for plotters and cutters pass it over.
    return text + ">\n" + metadata() + "<style>rect[id=paper]{visibility:visible}</style>\n<rect" +
           attribute("id", "paper") + attribute("width", width) + attribute("height", height) +
           attribute("fill", paper) + attribute("visibility", "hidden") + "/>\n";
  }

  [[nodiscard]] std::string metadata() const {
    std::string recipe =
        encoding_.recipe.empty()
            ? ""
            : "<metadata id=\"recipe\">" + xml_text(encoding_.recipe) + "</metadata>\n";
    if (encoding_.credit.empty()) return recipe;
    return recipe + "<metadata><rdf:RDF" +
           attribute("xmlns:rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#") +
           attribute("xmlns:dc", "http://purl.org/dc/elements/1.1/") +
           "><rdf:Description rdf:about=\"\">\n" + dublin_core_of(encoding_.credit) +
           "</rdf:Description></rdf:RDF></metadata>\n";
  }

  /// A place on the sheet.
  [[nodiscard]] std::string in_units(Spot spot) const {
    return svg_number((spot.x - artwork_.sheet.first.x) / artwork_.unit().x) + " " +
           svg_number((spot.y - artwork_.sheet.first.y) / artwork_.unit().y);
  }

  /// They are a layer of their own, after the inks'.
  [[nodiscard]] std::string printers_marks() const {
    const Sheet& sheet = artwork_.sheet;
    if (sheet.marks.empty()) return "";
    std::string path;
    for (const RuledLine& line : sheet.marks)
      path += "M" + in_units(line.from) + "L" + in_units(line.to);
    return "<g" + attribute("id", "marks") + attribute("inkscape:groupmode", "layer") +
           attribute("inkscape:label", "99 Crop marks") + attribute("fill", "none") +
           attribute("stroke", "#000000") +
           attribute("stroke-width", svg_number(sheet.line_width / artwork_.unit().x)) +
           attribute("stroke-linecap", "round") + ">\n<path" + attribute("d", path) + "/>\n</g>\n";
  }

  /// Plotting programs take a layer's number from the start of its label.
  [[nodiscard]] std::string layer_tag(size_t index) const {
    const Inking& inking = artwork_.inking;
    const Ink& ink = inking.inks[index];
    const std::string number = std::to_string(index + 1);
    std::string text = "<g" + attribute("id", layers_.size() == 1 ? "ink" : "ink-" + number) +
                       attribute("inkscape:groupmode", "layer") +
                       attribute("inkscape:label", number + " " + ink.name);
    if (artwork_.pen > 0 && !artwork_.has_dots) {
      text += attribute("fill", "none") + attribute("stroke", svg_colour(ink.colour)) +
              attribute("stroke-width", svg_number(artwork_.pen)) +
              attribute("stroke-linecap", "round") + attribute("stroke-linejoin", "round");
    } else {
      text += attribute("fill", svg_colour(inking.layer(index)));
    }
    return text + (ink.opaque ? "" : attribute("style", "mix-blend-mode:multiply")) + ">\n";
  }

  OutputFile& file_;
  Encoding encoding_;
  Artwork artwork_;
  std::vector<Layer> layers_;
  int64_t paths_ = 0;
};

}  // namespace

std::unique_ptr<PathWriter> svg_paths(OutputFile& file, const Encoding& encoding) {
  return std::make_unique<SvgWriter>(file, encoding);
}

std::string recipe_in_svg(std::string_view head) {
  const size_t start = head.find(kRecipeHeading);
  const size_t end = head.find('<', start);
  return end == head.npos ? "" : text_in_xml(head.substr(start, end - start));
}

}  // namespace morphogen::inline io
