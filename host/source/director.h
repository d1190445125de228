#pragma once

#include <memory>
#include <vector>

#include "effect/effect.h"
#include "effect/options.h"
#include "source/motion/reveal.h"
#include "source/motion/scene_flow.h"

namespace morphogen::inline source {

/// Does what must be done before each picture that an effect renders: it surveys the input, applies
/// the tone controls, and brings the fields up to date.
class Director {
 public:
  /// Binds the fields of `options`, which are then to be the effect's.
  explicit Director(CommonOptions& options);

  /// Gives the field a state and a map of its own, which this keeps up to date. A map lies on the
  /// input, and is cropped with it. Without an input it is stretched over the output; but a mask
  /// keeps its shape.
  void bind(const char* flag, Field& field);
  void bind(const char* flag, std::optional<Field>& field) {
    if (field) bind(flag, *field);
  }
  /// A field that the user did not give.
  Field own_field(FieldSource::Kind kind, double from, double to, const char* flag = "");
  /// Directions that marks follow, as two parts each: the form's, and then the guide's.
  [[nodiscard]] const std::vector<Field>& guide() const { return guide_; }
  [[nodiscard]] const std::optional<FormFields>& form() const { return form_; }

  /// The effect itself, if there is nothing to do. Its clones and miniatures must be directed anew.
  [[nodiscard]] std::unique_ptr<Effect> around(std::unique_ptr<Effect> effect) &&;

 private:
  class Directed;

  struct Bound {
    std::string flag;
    std::shared_ptr<const FieldSource> source;  ///< Null for a map that stays as it is.
    std::shared_ptr<FieldState> state;
    std::shared_ptr<ToneMap> map{};
    std::unique_ptr<MapFrames> frames{};
    Size drawn_at{};  ///< The size of its picture, if a user made that to lie on the input.
    std::vector<Field> factors{};  ///< Of a product; each is bound by itself.

    RelativePoint start{};  ///< Of a reveal.
    std::optional<Reveal> reveal{};
    std::optional<FollowedMap> followed{};

    bool is_of_sitter = false;
    /// These two are for a graphic.
    bool is_drawn = false;
    bool lies_on_input = false;

    [[nodiscard]] bool is_of_form() const {
      return source && source->kind >= FieldSource::Kind::relief;
    }
    [[nodiscard]] bool is_of_care() const {
      return is(FieldSource::Kind::care) || is(FieldSource::Kind::nearness);
    }
    [[nodiscard]] bool is_of_input() const {
      return is(FieldSource::Kind::tone) || is(FieldSource::Kind::detail) || is_of_sitter;
    }
    /// Whether its map lies on the output, and not on the input.
    [[nodiscard]] bool is_of_output() const {
      return is(FieldSource::Kind::product) || is(FieldSource::Kind::reveal);
    }
    [[nodiscard]] bool is(FieldSource::Kind kind) const { return source && source->kind == kind; }
  };

  bool follows_;  ///< Whether --follow is given.
  CommonOptions options_;
  Field surround_;
  Field backdrop_;
  std::optional<FormFields> form_;
  std::vector<Field> guide_;
  std::vector<Bound> bound_;
};

}  // namespace morphogen::inline source
