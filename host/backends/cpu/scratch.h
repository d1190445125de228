#pragma once

#include <cstddef>
#include <vector>

namespace morphogen::cpu {

/// The most lanes of 16 bits that a vector is allowed.
inline constexpr int kMaxLanes = 32;

/// At least `count` elements, and a few vectors' slack, that belong to this thread until it next
/// asks for the same type.
template <class T>
T* scratch(size_t count) {
  constexpr size_t kSlack = size_t{4} * kMaxLanes;
  thread_local std::vector<T> buffer;
  if (buffer.size() < count + kSlack) buffer.resize(count + kSlack);
  return buffer.data();
}

}  // namespace morphogen::cpu
