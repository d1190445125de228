#pragma once

#include <optional>
#include <string>
#include <vector>

namespace morphogen::inline bench {

/// Each value is absent if the card does not report it.
struct SensorReading {
  std::optional<double> core_megahertz{};
  std::optional<double> memory_megahertz{};
  std::optional<double> watts{};
  std::optional<double> celsius{};
  /// What holds the clocks down, in words; empty if nothing does.
  std::string throttling{};
};

/// A card's clocks, power and temperature. They come from NVML, which is part of NVIDIA's driver
/// and is loaded at run time. Without it, or without a card, every reading is empty.
class Sensors {
 public:
  /// NVML numbers cards otherwise than CUDA does, so the card is named by its place on the bus.
  explicit Sensors(const std::string& bus_id, const std::string& library = "libnvidia-ml.so.1");
  ~Sensors();
  Sensors(const Sensors&) = delete;
  Sensors& operator=(const Sensors&) = delete;

  [[nodiscard]] bool works() const { return card_ != nullptr; }
  /// The greatest clocks, and the limit on power.
  [[nodiscard]] SensorReading limits() const;
  [[nodiscard]] SensorReading now() const;

 private:
  /// Returns whether NVML has this function, and it succeeded.
  template <class... Arguments>
  bool call(const char* name, Arguments... arguments) const;
  template <class... Arguments>
  std::optional<double> number(const char* name, double unit, Arguments... arguments) const;

  void* library_ = nullptr;
  void* card_ = nullptr;
};

}  // namespace morphogen::inline bench
