#include "bench/sensors.h"

#include <array>

#include "core/os/modules.h"
#include "core/os/nvidia_libraries.h"

namespace morphogen::inline bench {
namespace {

// These numbers are those of nvml.h.
constexpr int kCoreClock = 1;
constexpr int kMemoryClock = 2;
constexpr int kDieSensor = 0;
constexpr double kMilliwatt = 1e-3;
/// Being idle, and clocks that were set on purpose, are no throttling.
constexpr std::array<std::pair<unsigned, const char*>, 6> kThrottlingReasons{
    {{0x4, "power cap"},
     {0x8, "hardware slowdown"},
     {0x20 | 0x40, "heat"},
     {0x80, "power brake"},
     {0x200, "board limit"},
     {0x400, "reliability"}}};

}  // namespace

template <class... Arguments>
bool Sensors::call(const char* name, Arguments... arguments) const {
  const auto function = reinterpret_cast<int (*)(Arguments...)>(symbol_in(library_, name));
  return function != nullptr && function(arguments...) == 0;
}

template <class... Arguments>
std::optional<double> Sensors::number(const char* name, double unit, Arguments... arguments) const {
  unsigned value = 0;
  return works() && call(name, card_, arguments..., &value) ? std::optional(unit * value)
                                                            : std::nullopt;
}

Sensors::Sensors(const std::string& bus_id, const std::string& library)
    : library_(bus_id.empty() ? nullptr : load_driver_library(library)) {
  if (!call("nvmlInit_v2")) library_ = nullptr;
  if (!call("nvmlDeviceGetHandleByPciBusId_v2", bus_id.c_str(), &card_)) card_ = nullptr;
}

Sensors::~Sensors() {
  call("nvmlShutdown");
}

SensorReading Sensors::limits() const {
  return {number("nvmlDeviceGetMaxClockInfo", 1, kCoreClock),
          number("nvmlDeviceGetMaxClockInfo", 1, kMemoryClock),
          number("nvmlDeviceGetEnforcedPowerLimit", kMilliwatt)};
}

SensorReading Sensors::now() const {
  SensorReading reading{number("nvmlDeviceGetClockInfo", 1, kCoreClock),
                        number("nvmlDeviceGetClockInfo", 1, kMemoryClock),
                        number("nvmlDeviceGetPowerUsage", kMilliwatt),
                        number("nvmlDeviceGetTemperature", 1, kDieSensor)};
  unsigned long long reasons = 0;
  // Older drivers have only the second name.
  if (works() && !call("nvmlDeviceGetCurrentClocksEventReasons", card_, &reasons))
    call("nvmlDeviceGetCurrentClocksThrottleReasons", card_, &reasons);
  for (const auto& [bits, words] : kThrottlingReasons) {
    if ((reasons & bits) != 0)
      reading.throttling += (reading.throttling.empty() ? "" : ", ") + std::string(words);
  }
  return reading;
}

}  // namespace morphogen::inline bench
