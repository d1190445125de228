#include "io/heif/heif_items.h"

#include <algorithm>
#include <array>
#include <set>

namespace morphogen::inline io {
namespace {

constexpr size_t kBoxHeader = 8;
/// Most boxes' content starts with a version and three bytes of flags.
constexpr size_t kVersionBytes = 4;

std::string stored_number(size_t value, int length) {
  std::string bytes;
  while (length-- > 0) bytes += static_cast<char>(value >> 8 * length);
  return bytes;
}

/// The 32 bits at this index in a property; 0 beyond its end.
uint32_t word_in(std::string_view content, size_t index) {
  uint32_t value = 0;
  for (size_t at = 4 * index; at < 4 * index + 4; ++at)
    value = value << 8 | (at < content.size() ? static_cast<uint8_t>(content[at]) : 0);
  return value;
}

}  // namespace

HeifItems::HeifItems(std::string bytes) : bytes_(std::move(bytes)) {
  std::map<std::string, Box> parts;
  for (const Box& top : boxes_in(0, bytes_.size())) {
    if (top.type != "meta") continue;
    for (const Box& part : boxes_in(top.begin + kVersionBytes, top.end))
      parts.emplace(part.type, part);
  }
  const size_t chief = parts["pitm"].begin;
  chief_ = number(chief + kVersionBytes, number(chief, 1) == 0 ? 2 : 4);
  read_items(parts["iinf"]);
  read_properties(parts["iprp"]);
  read_references(parts["iref"]);
  simplify_references(parts["iref"]);
}

uint32_t HeifItems::number(size_t at, int length) const {
  uint32_t value = 0;
  for (size_t i = at; i < at + length; ++i)
    value = value << 8 | (i < bytes_.size() ? static_cast<uint8_t>(bytes_[i]) : 0);
  return value;
}

std::vector<HeifItems::Box> HeifItems::boxes_in(size_t begin, size_t end) const {
  std::vector<Box> boxes;
  while (begin + kBoxHeader <= end) {
    // A length of 1 is followed by one of 64 bits, and 0 stands for all that is left.
    const uint32_t stated = number(begin, 4);
    const size_t header = stated == 1 ? 2 * kBoxHeader : kBoxHeader;
    const size_t length = stated == 1 ? number(begin + 12, 4) : stated == 0 ? end - begin : stated;
    if (length < header || length > end - begin) break;
    boxes.push_back({bytes_.substr(begin + 4, 4), begin + header, begin + length});
    begin += length;
  }
  return boxes;
}

std::string_view HeifItems::content_of(const Box& box) const {
  return std::string_view(bytes_).substr(box.begin, box.end - box.begin);
}

std::string_view HeifItems::type_of(Id item) const {
  const auto found = items_.find(item);
  return found != items_.end() ? found->second.type : std::string_view();
}

void HeifItems::read_items(const Box& box) {
  for (const Box& entry :
       boxes_in(box.begin + kVersionBytes + (number(box.begin, 1) == 0 ? 2 : 4), box.end)) {
    const int id_bytes = number(entry.begin, 1) > 2 ? 4 : 2;
    const size_t type = entry.begin + kVersionBytes + id_bytes + 2;
    if (type + 4 > entry.end) continue;
    char& flags = bytes_[entry.begin + 3];
    items_[number(entry.begin + kVersionBytes, id_bytes)] = {
        bytes_.substr(type, 4), (flags & 1) != 0, {}};
    flags = 0;
  }
}

void HeifItems::read_properties(const Box& box) {
  std::vector<Box> all;
  for (const Box& part : boxes_in(box.begin, box.end)) {
    if (part.type == "ipco") all = boxes_in(part.begin, part.end);
    if (part.type != "ipma") continue;
    const int id_bytes = number(part.begin, 1) == 0 ? 2 : 4;
    const int index_bytes = (number(part.begin + 3, 1) & 1) != 0 ? 2 : 1;
    for (size_t at = part.begin + kVersionBytes + 4; at < part.end;) {
      Item& item = items_[number(at, id_bytes)];
      uint32_t count = number(at + id_bytes, 1);
      for (at += id_bytes + 1; count > 0 && at < part.end; --count, at += index_bytes) {
        // They count from 1, under a bit that says whether the property is essential.
        const size_t index = number(at, index_bytes) % (1U << (8 * index_bytes - 1));
        if (index >= 1 && index <= all.size()) item.properties.push_back(all[index - 1]);
      }
    }
  }
}

void HeifItems::read_references(const Box& box) {
  const int id_bytes = number(box.begin, 1) == 0 ? 2 : 4;
  for (const Box& entry : boxes_in(box.begin + kVersionBytes, box.end)) {
    if (entry.begin + id_bytes + 2 > entry.end) continue;
    Reference& reference =
        references_.emplace_back(Reference{entry.type, number(entry.begin, id_bytes), {}});
    for (size_t at = entry.begin + id_bytes + 2; at + id_bytes <= entry.end; at += id_bytes)
      reference.to.push_back(number(at, id_bytes));
  }
}

/// The box keeps its length, so that every offset in the file still holds.
void HeifItems::simplify_references(const Box& box) {
  if (references_.empty()) return;
  const int id_bytes = number(box.begin, 1) == 0 ? 2 : 4;
  std::string kept;
  for (Reference reference : references_) {
    const bool describes = reference.type == "cdsc" && std::ranges::count(reference.to, chief_) > 0;
    // A `tmap` makes HDR from the picture and a gain map, and is newer than many a libheif.
    if (!describes && (reference.type != "dimg" || type_of(reference.from) == "tmap")) continue;
    if (describes) reference.to = {chief_};
    std::string content =
        stored_number(reference.from, id_bytes) + stored_number(reference.to.size(), 2);
    for (const Id to : reference.to) content += stored_number(to, id_bytes);
    kept += stored_number(kBoxHeader + content.size(), 4) + reference.type + content;
  }
  const size_t first = box.begin + kVersionBytes;
  const size_t spare = box.end - first - kept.size();
  if (spare < kBoxHeader) return;
  bytes_.replace(box.begin - kBoxHeader, 4,
                 stored_number(kBoxHeader + kVersionBytes + kept.size(), 4));
  kept += stored_number(spare, 4) + "free";
  bytes_.replace(first, kept.size(), kept);
}

int HeifItems::pictures() const {
  std::set<Id> serving;
  for (const auto& [type, from, to] : references_) {
    if (type == "thmb" || type == "auxl") serving.insert(from);
    if (type == "dimg") serving.insert(to.begin(), to.end());
  }
  return static_cast<int>(std::ranges::count_if(items_, [&](const auto& entry) {
    const auto& [id, item] = entry;
    return id == chief_ || (!item.is_hidden && !serving.contains(id) &&
                            (item.type == "hvc1" || item.type == "grid"));
  }));
}

std::vector<HeifItems::Id> HeifItems::tiles_of(Id item) const {
  for (const auto& [type, from, to] : references_) {
    if (type == "dimg" && from == item && type_of(item) == "grid" && !to.empty()) return to;
  }
  return {item};
}

HeifItems::Id HeifItems::alpha() const {
  for (const auto& [type, from, to] : references_) {
    const std::string_view role = property(from, "auxC");
    if (type == "auxl" && std::ranges::count(to, chief_) > 0 &&
        (role.find("2015:auxid:1") != role.npos || role.find("auxiliary:alpha") != role.npos))
      return from;
  }
  return 0;
}

bool HeifItems::is_premultiplied() const {
  return std::ranges::any_of(references_, [this](const Reference& reference) {
    return reference.type == "prem" && reference.from == chief_;
  });
}

std::string_view HeifItems::property(Id item, std::string_view type, std::string_view start) const {
  if (!items_.contains(item)) return {};
  for (const Box& box : items_.at(item).properties) {
    if (box.type == type && content_of(box).starts_with(start)) return content_of(box);
  }
  return {};
}

Size HeifItems::size_of(Id item) const {
  const auto side = [&](size_t index) {
    return static_cast<int>(std::min<uint32_t>(word_in(property(item, "ispe"), index), INT32_MAX));
  };
  return {side(1), side(2)};
}

Rect HeifItems::shown_part() const {
  const std::string_view box = property(chief_, "clap");
  const auto range = [&](int side, size_t at) {
    return clean_range(side, word_in(box, at), word_in(box, at + 1), word_in(box, at + 4),
                       word_in(box, at + 5));
  };
  return {range(size_of(chief_).width, 0), range(size_of(chief_).height, 2)};
}

int HeifItems::orientation() const {
  // The picture is mirrored from left to right, or not, and then turned anticlockwise.
  bool is_mirrored = false;
  int quarters = 0;
  for (const Box& box :
       items_.contains(chief_) ? items_.at(chief_).properties : std::vector<Box>()) {
    const auto value = static_cast<int>(number(box.begin, 1));
    if (box.type == "irot") quarters = (quarters + value) % 4;
    if (box.type != "imir") continue;
    is_mirrored = !is_mirrored;
    // An even value mirrors from top to bottom.
    quarters = ((value % 2 == 0 ? 6 : 4) - quarters) % 4;
  }
  return (is_mirrored ? std::array{2, 5, 4, 7} : std::array{1, 8, 3, 6})[quarters];
}

Range clean_range(int side, uint32_t length, uint32_t length_unit, uint32_t offset,
                  uint32_t offset_unit) {
  if (length_unit == 0 || offset_unit == 0) return {0, side};
  const double size = 1.0 * length / length_unit;
  const double begin = (side - size) / 2 + 1.0 * static_cast<int32_t>(offset) / offset_unit;
  if (size < 1 || begin < 0 || begin + size > side) return {0, side};
  return {static_cast<int>(begin), static_cast<int>(begin) + static_cast<int>(size)};
}

}  // namespace morphogen::inline io
