// Finding a font for lettering: among those installed, or in a browser among the few that it is
// given.
#pragma once

#include <memory>
#include <string>

namespace morphogen::inline io {

template <class T, auto kRelease>
struct Releasing {
  void operator()(T* object) const { kRelease(object); }
};
template <class T, auto kRelease>
using Held = std::unique_ptr<T, Releasing<T, kRelease>>;

/// These are a `LetteringModule`'s.
std::string font_named(const std::string& name);
std::string font_for(const std::string& words);

}  // namespace morphogen::inline io
