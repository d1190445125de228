#pragma once

#include <optional>
#include <string>
#include <vector>

#include "source/sitter/tensor.h"

namespace morphogen::inline source {

/// A network in TensorFlow Lite's format. No library that runs those gives the same bits on every
/// processor. This knows only the operations that the three `Networks` use, and only as they use
/// them.
class Network {
 public:
  /// The bytes are those of one of their files.
  explicit Network(const std::string& bytes);

  /// In pixels: the side of the square RGB picture that it takes.
  [[nodiscard]] int side() const { return tensors_[input_].size.width; }
  /// Any thread may call it.
  [[nodiscard]] std::vector<Tensor> run(Tensor picture) const;

 private:
  struct Operation {
    int code = 0;
    std::vector<int> inputs{};
    int output = 0;
    int stride = 1;
    std::optional<Filters> filters{};
  };

  void apply(const Operation& operation, const std::vector<const Tensor*>& in, Tensor& out) const;

  std::vector<Tensor> tensors_;  ///< Only constants have their values.
  std::vector<Operation> operations_;
  std::vector<size_t> last_uses_;  ///< For each tensor, the last operation that reads it.
  int input_ = 0;
  std::vector<int> outputs_;
};

/// Google's, from MediaPipe; docs/sitter.md says where they come from.
struct Networks {
  Network detector;
  Network mesh;
  Network segmenter;
};

/// Those in a folder, or if its name is empty, those that were installed. They are read once.
/// Throws an Error that names `wanted_by` if they are missing or are other files.
const Networks& networks_in(const std::string& folder, const std::string& wanted_by);

}  // namespace morphogen::inline source
