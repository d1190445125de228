#pragma once

#include "effect/effect.h"

namespace morphogen::inline models {

/// A pattern that shows its input, if it is given one. `make` gives the effect for either case; the
/// options of one that shows it have `shown`.
template <class Options, class Make>
std::unique_ptr<Effect> with_optional_photo(Options options, Make make) {
  class Either final : public EffectFilter {
   public:
    Either(const Options& options, Make make)
        : EffectFilter(make(options)), options_(options), make_(make) {
      options_.shown = {
          .kind = Field::Kind::map,
          .from = 0,
          .to = 1,
          .source = std::make_shared<FieldSource>(FieldSource{FieldSource::Kind::shown})};
    }

    void plan(RenderPlan& plan, RowSource* source, RowSink& sink, const RenderTask& task) override {
      if (source != nullptr && !showing_) showing_ = make_(options_);
      (source != nullptr ? *showing_ : effect_).plan(plan, source, sink, task);
    }

   private:
    Options options_;
    Make make_;
    std::unique_ptr<Effect> showing_;
  };
  options.shown.reset();
  return std::make_unique<Either>(options, make);
}

}  // namespace morphogen::inline models
