#pragma once

#include <map>

#include "source/sitter/form.h"
#include "source/sitter/sitter_maps.h"

namespace morphogen::inline source {

/// The people in one picture. Each of their maps is made when it is first asked for.
class Sitter {
 public:
  /// Without networks it finds nobody. `window` is the part of the picture that is shown, and
  /// `slant` that of --form.
  Sitter(RowSource& source, const Networks* networks, const Window& window, Context context,
         double slant = 0);

  /// Whether it has maps of this kind; and their size, for a source of this one.
  static bool has(FieldSource::Kind kind);
  static Size map_size(FieldSource::Kind kind, Size source);

  [[nodiscard]] const std::vector<Face>& faces() const { return faces_; }
  [[nodiscard]] Size size() const { return photo_.size(); }
  /// One that was not found, but is known to be there. It comes before any map is made.
  void add(Face face) { faces_.push_back(std::move(face)); }

  const ToneMap& map(FieldSource::Kind kind);
  [[nodiscard]] ToneMap relief();

 private:
  /// Round people who are small in it, the scene is the picture, and no backdrop.
  [[nodiscard]] bool is_portrait() const;
  [[nodiscard]] ToneMap backdrop();
  void make_form();

  const Networks* networks_;
  Window window_;
  Context context_;
  double slant_;
  Photo photo_;
  std::vector<Face> faces_;
  std::map<FieldSource::Kind, ToneMap> maps_;
};

}  // namespace morphogen::inline source
