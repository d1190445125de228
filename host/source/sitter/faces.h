#pragma once

#include <vector>

#include "source/sitter/network.h"
#include "source/sitter/photo.h"

namespace morphogen::inline source {

/// A square on a photo.
struct Square {
  PhotoPoint middle;
  PhotoPoint side;  ///< Its top side, from left to right.
};

struct Face {
  static constexpr int kPoints = 468;

  Square square;  ///< Upright on the face, and just large enough for its points.
  /// Numbered as the mesh numbers them: 10 is the top of the forehead, and 152 the chin.
  std::vector<PhotoPoint> points{};
  std::vector<double> heights{};  ///< How far each stands out towards the camera, in pixels.
};

/// The surest first. It finds those of about a twentieth of the photo's longer side, and larger.
std::vector<Face> find_faces(const Photo& photo, const Networks& networks);

/// Of their squares, in pixels; 0 if there are none.
double largest_side(const std::vector<Face>& faces);

}  // namespace morphogen::inline source
