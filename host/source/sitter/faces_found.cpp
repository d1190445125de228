#include "source/sitter/faces_found.h"
#include "image/scratch/scratch_rows.h"

namespace morphogen::inline source {

namespace {

class SourceWithFaces final : public RowSource {
 public:
  SourceWithFaces(std::unique_ptr<RowSource> source, const std::optional<FacesFound>& faces)
      : source_(std::move(source)), format_(source_->format()) {
    format_.faces = faces;
  }

  [[nodiscard]] const PictureFormat& format() const override { return format_; }
  [[nodiscard]] int64_t footprint() const override { return source_->footprint(); }
  void read(uint8_t* row) override { source_->read(row); }

 private:
  std::unique_ptr<RowSource> source_;
  PictureFormat format_;
};

}  // namespace

FacesFound faces_found_in(RowSource& source, const Networks& networks) {
  const Photo photo(source);
  const std::vector<Face> faces = find_faces(photo, networks);
  if (faces.empty()) return {};
  const Size size = photo.size();
  const double largest = largest_side(faces);
  FacesFound found{{1, 1}, {0, 0}, INFINITY};
  for (const Face& face : faces) {
    const double side = length_of(face.square.side);
    // A passer-by does not count.
    if (side < largest / 3) continue;
    found.height = std::min(found.height, side / size.height);
    for (const PhotoPoint point : face.points) {
      const Spot at{std::clamp(point.real() / size.width, 0.0, 1.0),
                    std::clamp(point.imag() / size.height, 0.0, 1.0)};
      found.first = {std::min(found.first.x, at.x), std::min(found.first.y, at.y)};
      found.last = {std::max(found.last.x, at.x), std::max(found.last.y, at.y)};
    }
  }
  return found;
}

std::unique_ptr<RowSource> with_faces(std::unique_ptr<RowSource> source,
                                      const std::optional<FacesFound>& faces) {
  return std::make_unique<SourceWithFaces>(std::move(source), faces);
}

std::unique_ptr<RowSource> searched_for_faces(std::unique_ptr<RowSource> source,
                                              const Networks& networks,
                                              const std::string& scratch) {
  // No budget has been planned yet, so the copy is a file.
  auto copy = std::make_unique<ScratchSource>(source->format(), Spill{0, scratch});
  copy_to_scratch(*source, copy->image());
  source.reset();
  const FacesFound faces = faces_found_in(*copy, networks);
  copy->rewound();
  return with_faces(std::move(copy), faces);
}

}  // namespace morphogen::inline source
