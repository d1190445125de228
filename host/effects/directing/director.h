#pragma once

#include <memory>
#include <vector>

#include "effects/directing/directing.h"
#include "effects/effect.h"

namespace morphogen::inline effects {

/// Does what must be done before each picture that an effect renders: it surveys the input, applies
/// the tone controls, and brings the fields up to date.
class Director {
 public:
  /// For an effect that takes no picture.
  Director() = default;
  /// Binds the fields of `directing`, which are then to be the effect's.
  Director(Directing& directing, const Framing& framing);

  /// A map is drawn over the input. But the maps of flags that release 0.2.0 had are stretched over
  /// the output, unless the picture is framed.
  enum class Lies : uint8_t { on_input, on_output_unless_framed };
  /// Gives the field a state and a map of its own, which this keeps up to date.
  void bind(const char* flag, Field& field, Lies lies = Lies::on_input);
  void bind(const char* flag, std::optional<Field>& field, Lies lies = Lies::on_input) {
    if (field) bind(flag, *field, lies);
  }
  /// The two parts of the guide's direction, or none.
  [[nodiscard]] const std::vector<Field>& guide() const { return guide_; }

  /// The effect itself, if there is nothing to do. Its twins and miniatures must be directed anew.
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

    [[nodiscard]] bool is(FieldSource::Kind kind) const { return source && source->kind == kind; }
  };

  /// A field that the user did not give.
  Field own_field(FieldSource::Kind kind, double from, double to);

  bool has_input_ = false;
  bool is_framed_ = false;
  Directing directing_;
  Field surround_;
  std::vector<Field> guide_;
  std::vector<Bound> bound_;
};

}  // namespace morphogen::inline effects
