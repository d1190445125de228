#include <flatbuffers/flatbuffers.h>
#include <zlib.h>
#include <algorithm>
#include <bit>
#include <cmath>
#include <filesystem>
#include <map>
#include <mutex>

#include "core/exact_math.h"
#include "core/os/input_file.h"
#include "core/os/modules.h"
#include "morphogen/error.h"
#include "source/sitter/network.h"

namespace morphogen::inline source {

namespace {

// The format's numbers for operations.
constexpr int kAdd = 0;
constexpr int kAveragePool = 1;
constexpr int kConcatenate = 2;
constexpr int kConvolve = 3;
constexpr int kConvolveDepthwise = 4;
constexpr int kDequantize = 6;
constexpr int kLogistic = 14;
constexpr int kMaxPool = 17;
constexpr int kMultiply = 18;
constexpr int kRelu = 19;
constexpr int kReshape = 22;
constexpr int kResizeBilinear = 23;
constexpr int kCustom = 32;  ///< Here, a transposed convolution.
constexpr int kPad = 34;
constexpr int kPrelu = 54;
constexpr int kHardSwish = 117;

using Record = flatbuffers::Table;
using RecordOffset = flatbuffers::Offset<Record>;

/// A record's members are known by their places in the format's schema.
constexpr flatbuffers::voffset_t member(int place) {
  return static_cast<flatbuffers::voffset_t>(4 + 2 * place);
}

template <class T>
const flatbuffers::Vector<T>* list_in(const Record* record, int place) {
  return record->GetPointer<const flatbuffers::Vector<T>*>(member(place));
}

std::vector<int> numbers_in(const Record* record, int place) {
  const auto* list = list_in<int32_t>(record, place);
  return list != nullptr ? std::vector<int>(list->begin(), list->end()) : std::vector<int>();
}

/// From IEEE 754's half precision, for a finite value.
float from_half(uint16_t bits) {
  return std::bit_cast<float>((bits & 0x8000U) << 16 | (bits & 0x7FFFU) << 13) * 0x1p112F;
}

Tensor read_tensor(const Record* record, const flatbuffers::Vector<RecordOffset>& buffers) {
  constexpr int kHalves = 1;
  std::vector<int> shape = numbers_in(record, 0);
  shape.insert(shape.begin(), 4 - shape.size(), 1);
  Tensor tensor{{shape[2], shape[1]}, shape[3]};
  const auto* bytes = list_in<uint8_t>(buffers.Get(record->GetField<uint32_t>(member(2), 0)), 0);
  if (bytes == nullptr || record->GetField<int8_t>(member(1), 0) != kHalves) return tensor;
  for (uint32_t i = 0; i < bytes->size(); i += 2)
    tensor.values.push_back(
        from_half(static_cast<uint16_t>(bytes->Get(i) | bytes->Get(i + 1) << 8)));
  return tensor;
}

/// `other` is as large as `in`, or has a value for each channel.
template <class Function>
void combine_values(const Tensor& in, const Tensor& other, Tensor& out, const Function& function) {
  for (size_t first = 0, count = other.values.size(); first < out.values.size(); first += count) {
    for (size_t i = 0; i < count; ++i)
      out.values[first + i] = function(in.values[first + i], other.values[i]);
  }
}

Network read_network(const std::filesystem::path& path, uint32_t checksum,
                     const std::string& wanted_by) {
  constexpr size_t kMostBytes = size_t{16} << 20;
  if (std::error_code error;
      !path.has_parent_path() || !std::filesystem::is_regular_file(path, error))
    throw Error(wanted_by + ": finding people needs " + path.filename().string() +
                ", which is missing; run scripts/networks, or give --models FOLDER");
  const std::string bytes = InputFile(path).read_rest(kMostBytes);
  if (crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()) != checksum)
    throw Error(path.string() +
                ": this is not the file of mediapipe 0.10.14, and would give other pixels; run "
                "scripts/networks");
  return Network(bytes);
}

}  // namespace

Network::Network(const std::string& bytes) {
  const auto* model = flatbuffers::GetRoot<Record>(bytes.data());
  const Record* graph = list_in<RecordOffset>(model, 2)->Get(0);
  for (const Record* tensor : *list_in<RecordOffset>(graph, 0))
    tensors_.push_back(read_tensor(tensor, *list_in<RecordOffset>(model, 4)));
  input_ = numbers_in(graph, 1).front();
  outputs_ = numbers_in(graph, 2);
  last_uses_.assign(tensors_.size(), SIZE_MAX);
  for (const Record* record : *list_in<RecordOffset>(graph, 3)) {
    const Record* code =
        list_in<RecordOffset>(model, 1)->Get(record->GetField<uint32_t>(member(0), 0));
    Operation operation{code->GetField<int8_t>(member(0), 0), numbers_in(record, 1),
                        numbers_in(record, 2).front()};
    std::vector<int>& inputs = operation.inputs;
    if (operation.code == kDequantize) {
      tensors_[operation.output].values = std::move(tensors_[inputs[0]].values);
      continue;
    }
    if (operation.code == kConvolve || operation.code == kConvolveDepthwise) {
      operation.stride =
          record->GetPointer<const Record*>(member(4))->GetField<int32_t>(member(1), 0);
      operation.filters.emplace(tensors_[inputs[1]], tensors_[inputs[2]],
                                operation.code == kConvolveDepthwise);
      tensors_[inputs[1]] = {};
      inputs.resize(1);
    }
    for (const int input : inputs) last_uses_[input] = operations_.size();
    operations_.push_back(std::move(operation));
  }
}

void Network::apply(const Operation& operation, const std::vector<const Tensor*>& in,
                    Tensor& out) const {
  const Tensor& first = *in.front();
  const auto each = [&](const auto& function) {
    std::ranges::transform(first.values, out.values.begin(), function);
  };
  switch (operation.code) {
    case kConvolve:
      return convolve(first, *operation.filters, operation.stride, out);
    case kConvolveDepthwise:
      return convolve_depthwise(first, *operation.filters, operation.stride, out);
    case kCustom:
      return convolve_transposed(first, *in[1], in[2]->values.front(), out);
    case kAveragePool:
    case kMaxPool:
      return pool(first, operation.code == kMaxPool, out);
    case kResizeBilinear:
      return enlarge_bilinearly(first, out);
    case kAdd:
      return combine_values(first, *in[1], out, std::plus());
    case kMultiply:
      return combine_values(first, *in[1], out, std::multiplies());
    case kPrelu:
      return combine_values(first, *in[1], out, [](float value, float slope) {
        return std::max(value, 0.0F) + std::min(value, 0.0F) * slope;
      });
    case kRelu:
      return each([](float value) { return std::max(value, 0.0F); });
    case kHardSwish:
      return each([](float value) {
        return value * std::min(std::max(value + 3, 0.0F), 6.0F) * (1.0F / 6);
      });
    case kLogistic:
      return each([](float value) {
        return static_cast<float>(1 / (1 + exact::exp(-std::clamp(value, -30.0F, 30.0F))));
      });
    case kPad:
      // More channels, after its own.
      return run_plainly(
          [&](int x, int y) { std::copy_n(first.at(x, y), first.channels, out.at(x, y)); },
          whole(out.size));
    case kConcatenate:
      std::ranges::copy(in[1]->values, out.values.begin() + std::ssize(first.values));
      [[fallthrough]];
    case kReshape:
      return each(std::identity());
    default:
      throw std::logic_error("a network has an unknown operation");
  }
}

std::vector<Tensor> Network::run(Tensor picture) const {
  std::vector<Tensor> made(tensors_.size());
  made[input_] = std::move(picture);
  for (size_t i = 0; i < operations_.size(); ++i) {
    const Operation& operation = operations_[i];
    std::vector<const Tensor*> in;
    in.reserve(operation.inputs.size());
    for (const int input : operation.inputs)
      in.push_back(made[input].values.empty() ? &tensors_[input] : &made[input]);
    Tensor& out = made[operation.output] = tensors_[operation.output];
    out.values.resize(out.size.area() * out.channels);
    apply(operation, in, out);
    for (const int input : operation.inputs) {
      if (last_uses_[input] == i) made[input] = {};
    }
  }
  std::vector<Tensor> results;
  results.reserve(outputs_.size());
  for (const int output : outputs_) results.push_back(std::move(made[output]));
  return results;
}

const Networks& networks_in(const std::string& folder, const std::string& wanted_by) {
  static std::mutex mutex;
  static std::map<std::string, Networks> known;
  const std::lock_guard lock(mutex);
  if (const auto found = known.find(folder); found != known.end()) return found->second;
  const std::filesystem::path place = folder.empty() ? find_module("networks") : folder;
  return known
      .emplace(
          folder,
          Networks{read_network(place / "face_detection_short_range.tflite", 0x17E6BD28, wanted_by),
                   read_network(place / "face_landmark.tflite", 0xFE66FBA3, wanted_by),
                   read_network(place / "selfie_segmentation.tflite", 0xD22A2BFA, wanted_by)})
      .first->second;
}

}  // namespace morphogen::inline source
