#include "image/inker.h"
#include "core/text.h"

#include <array>

namespace morphogen::inline image {
Inking inking_of(const Inks& inks, int planes) {
  const auto spot_name = [](size_t index, Colour colour) {
    return "Ink " + std::to_string(index + 1) + " " +
           hex_of({colour.red, colour.green, colour.blue});
  };
  Inking inking{inks.spots, inks.paper};
  for (size_t i = 0; i < inking.inks.size(); ++i) {
    Ink& ink = inking.inks[i];
    if (ink.name.empty()) ink.name = spot_name(i, ink.colour);
    // Inks for dark cloth cover what they are printed on, and so does white on any paper.
    ink.opaque = inks.underbase || ink.colour == kWhiteColour ||
                 luma_of(ink.colour) > luma_of(inking.ground());
  }
  if (!inks.spots.empty()) return inking;
  if (planes == 1) {
    inking.inks = {{inks.ink == kBlackColour ? "Black" : spot_name(0, inks.ink), inks.ink, true}};
    return inking;
  }
  inking.inks = {{"Cyan", {0, 255, 255}},
                 {"Magenta", {255, 0, 255}},
                 {"Yellow", {255, 255, 0}},
                 {"Black", kBlackColour}};
  inking.inks.resize(planes);
  return inking;
}

PictureFormat inked_format(PictureFormat format, const Inks& inks) {
  if (format.outlines || !inks.spots.empty() || inks.underbase ||
      (format.channels == 1 && !inks.paper))
    format.inking = inking_of(inks, format.channels);
  format.cmyk = format.channels == 4 && inks.spots.empty();
  if (format.is_ink()) {
    // Few programs read CMYK with fewer than 8 bits.
    format.two_level = format.depth == 1;
    format.depth = std::max(format.depth, 8);
  } else if (format.channels == 3 && format.depth == 1) {
    format.channels = 1;
    format.depth = 4;
    for (int index = 0; index < 8; ++index) {
      const auto level = [index](int bit) {
        return static_cast<uint8_t>(255 * (index >> bit & 1));
      };
      format.palette.push_back({level(2), level(1), level(0)});
    }
  } else if (format.channels == 1 && inks != Inks{}) {
    if (format.depth == 1) {
      format.palette = {inks.ink, *inks.paper};
    } else {
      format.channels = 3;
    }
  }
  return format;
}

RowInking row_inking(const PictureFormat& planes, const Inks& inks) {
  const PictureFormat format = inked_format(planes, inks);
  const Colour paper = inks.paper.value_or(kWhiteColour);
  return {planes.size.width,
          planes.channels,
          planes.depth > 8,
          format.is_ink(),
          format.channels > planes.channels,
          {inks.ink.red, inks.ink.green, inks.ink.blue},
          {paper.red, paper.green, paper.blue}};
}

Inker::Inker(RowSink& sink, const PictureFormat& planes, const Inks& inks)
    : sink_(sink),
      format_(inked_format(planes, inks)),
      inking_(row_inking(planes, inks)),
      row_(divide_up<size_t>(format_.row_bytes(), 2)) {
  sink_.begin(format_);
}

int64_t Inker::footprint() const {
  return sink_.footprint() + 2 * std::ssize(row_);
}

void Inker::write(std::span<const BytePlane> channels, Range rows) {
  for (int y = rows.begin; y < rows.end; ++y) {
    if (channels.size() == 1 && format_.channels == 1 && !format_.is_ink()) {
      sink_.write(channels[0].row(y));
      continue;
    }
    if (format_.depth == 4) {
      index_row(channels, y);
    } else if (format_.two_level) {
      solid_row(channels, y);
    } else {
      std::array<const uint8_t*, RowInking::kMostPlanes> planes{};
      for (size_t c = 0; c < channels.size(); ++c) planes[c] = channels[c].row(y);
      ink_row(inking_, planes, reinterpret_cast<uint8_t*>(row_.data()));
    }
    sink_.write(reinterpret_cast<const uint8_t*>(row_.data()));
  }
}

void Inker::index_row(std::span<const BytePlane> channels, int y) {
  const std::array<const uint8_t*, 3> bits{channels[0].row(y), channels[1].row(y),
                                           channels[2].row(y)};
  auto* out = reinterpret_cast<uint8_t*>(row_.data());
  for (int pair = 0; pair < divide_up(format_.size.width, 2); ++pair) {
    int indices = 0;
    for (const uint8_t* plane : bits) {
      const int two = plane[pair / 4] >> (6 - 2 * (pair % 4));
      indices = indices << 1 | (two & 2) << 3 | (two & 1);
    }
    out[pair] = static_cast<uint8_t>(indices);
  }
}

void Inker::solid_row(std::span<const BytePlane> channels, int y) {
  auto* out = reinterpret_cast<uint8_t*>(row_.data());
  const auto count = std::ssize(channels);
  for (int i = 0; i < count; ++i) {
    const uint8_t* in = channels[i].row(y);
    for (int64_t x = 0, width = format_.size.width; x < width; ++x)
      out[x * count + i] = static_cast<uint8_t>((in[x >> 3] >> (~x & 7) & 1) - 1);
  }
}

}  // namespace morphogen::inline image
