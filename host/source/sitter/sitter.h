#pragma once

#include <map>

#include "source/sitter/form.h"
#include "source/sitter/sitter_maps.h"

namespace morphogen::inline source {

/// The people in one picture. Each of their maps is made when it is first asked for.
class Sitter {
 public:
  /// `window` is the part of the picture that is shown.
  Sitter(RowSource& source, const Networks& networks, const Window& window, Context context);

  [[nodiscard]] const std::vector<Face>& faces() const { return faces_; }
  [[nodiscard]] Size size() const { return photo_.size(); }

  /// For `subject`, `face`, `features`, `backdrop` or `drawn`.
  const ToneMap& map(FieldSource::Kind kind);
  [[nodiscard]] ToneMap relief();
  [[nodiscard]] FormMaps form(double slant);

 private:
  [[nodiscard]] ToneMap backdrop();

  const Networks& networks_;
  Window window_;
  Context context_;
  Photo photo_;
  std::vector<Face> faces_;
  std::map<FieldSource::Kind, ToneMap> maps_;
};

}  // namespace morphogen::inline source
