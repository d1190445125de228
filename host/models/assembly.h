#pragma once

#include "finish/finish.h"
#include "source/director.h"

namespace morphogen::inline models {

/// The whole path: the source before the model, and the finish after it. The director has bound the
/// fields of the model's options.
template <class Model, class Options, class... More>
std::unique_ptr<Effect> assembled(Director director, const Options& options, More... more) {
  return std::move(director).around(
      finished(std::make_unique<Model>(options, std::move(more)...), options));
}

}  // namespace morphogen::inline models
