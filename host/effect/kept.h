#pragma once

#include <memory>
#include <tuple>

#include "image/layout.h"

namespace morphogen::inline effect {

/// Holds something that is costly to make, for as long as it is asked for by the same key.
template <class Key, class Value>
class Kept {
 public:
  /// The old value goes before the new one is made, so that both never take memory at once.
  template <class Make>
  Value& get(const Key& key, const Make& make) {
    if (!value_ || key != key_) {
      value_.reset();
      value_ = make();
      key_ = key;
    }
    return *value_;
  }

 private:
  Key key_{};
  std::unique_ptr<Value> value_;
};

/// All that decides how a source is fitted to the output.
using LayoutKey = std::tuple<LayoutRequest, Size, double, double, std::optional<FacesFound>>;

inline LayoutKey layout_key(const LayoutRequest& request, const PictureFormat& source) {
  return {request, source.size, source.dpi, source.pixel_aspect, source.faces};
}

}  // namespace morphogen::inline effect
