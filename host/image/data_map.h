// A mask, a matte or any other FIELD's picture is data, and no photograph. This is the one place
// that decides which of its numbers are meant.
#pragma once

#include <string>

#include "filters/field.h"
#include "image/picture.h"

namespace morphogen::inline image {

/// What the samples of a map, or of all a matte's frames, have shown so far.
struct MapCensus {
  /// It has transparency, which is then the map.
  bool is_cut_out = false;
  /// Its greatest sample. Where that is 1, the map is of labels, in which 1 stands for white.
  int greatest = 0;

  /// Whether no further frame of this format could change how the matte is read.
  [[nodiscard]] bool is_settled(const PictureFormat& format) const;
  /// Throws an Error for a map of several labels, which says nothing of which one is meant.
  void require_meaning(const std::string& name) const;
};

/// Reads a map, averaged down to `most` pixels. It adds to the census, and then goes by it.
ToneMap read_data_map(RowSource& source, int64_t most, MapCensus& census);

}  // namespace morphogen::inline image
