// The table of contents of a HEIC: its *items*, such as tiles, thumbnails and EXIF, with their
// properties and their references to one another. ISO/IEC 23008-12 has the layout.
//
// Versions of libheif differ in which files they refuse, and in how they join tiles and convert
// colours. So it is shown only a plain list of pictures, and decodes each by itself.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "core/geometry.h"

namespace morphogen::inline io {

/// One axis of the part that is shown, which is given by its length and its centre's offset. AVIF
/// has it too.
Range clean_range(int side, uint32_t length, uint32_t length_unit, uint32_t offset,
                  uint32_t offset_unit);

class HeifItems {
 public:
  using Id = uint32_t;

  /// It keeps the file's bytes. Whatever is damaged or missing is left out.
  explicit HeifItems(std::string bytes);

  [[nodiscard]] Id chief() const { return chief_; }
  /// How many of the items are pictures in their own right.
  [[nodiscard]] int pictures() const;
  /// A grid's tiles, row by row; or for any other picture, itself.
  [[nodiscard]] std::vector<Id> tiles_of(Id item) const;
  /// The picture that holds the chief one's transparency, or 0.
  [[nodiscard]] Id alpha() const;
  [[nodiscard]] bool is_premultiplied() const;

  /// The content of an item's property of this type that starts so; or nothing.
  [[nodiscard]] std::string_view property(Id item, std::string_view type,
                                          std::string_view start = "") const;
  /// As it is stored.
  [[nodiscard]] Size size_of(Id item) const;
  /// The part of the chief picture that is shown, and how that is then turned, as EXIF numbers it.
  [[nodiscard]] Rect shown_part() const;
  [[nodiscard]] int orientation() const;

  /// The file with no item hidden, and no references but those that libheif cannot do without.
  [[nodiscard]] const std::string& plain_file() const { return bytes_; }

 private:
  /// Its content is the file's bytes from `begin` to `end`.
  struct Box {
    std::string type;
    size_t begin = 0;
    size_t end = 0;
  };
  struct Item {
    std::string type;
    bool is_hidden = false;
    std::vector<Box> properties;
  };
  struct Reference {
    std::string type;
    Id from = 0;
    std::vector<Id> to;
  };

  [[nodiscard]] uint32_t number(size_t at, int length) const;
  [[nodiscard]] std::vector<Box> boxes_in(size_t begin, size_t end) const;
  [[nodiscard]] std::string_view content_of(const Box& box) const;
  [[nodiscard]] std::string_view type_of(Id item) const;
  void read_items(const Box& box);
  void read_properties(const Box& box);
  void read_references(const Box& box);
  void simplify_references(const Box& box);

  std::string bytes_;
  Id chief_ = 0;
  std::map<Id, Item> items_;
  std::vector<Reference> references_;
};

}  // namespace morphogen::inline io
