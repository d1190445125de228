// Stands in for NVML, with two cards. The first is throttled from its third reading on. The second
// cannot tell its power, and has the reasons only by their older name.
#include <cstring>
#include <initializer_list>

namespace {

constexpr int kNotStarted = 1;
constexpr int kNotSupported = 3;
constexpr int kNotFound = 6;

struct Card {
  const char* bus_id;
  int readings;
};

int starts = 0;
Card first{"00000000:3B:00.0", 0};
Card second{"00000000:3C:00.0", 0};

template <class Value>
int give(Value* place, Value value) {
  *place = value;
  return starts > 0 ? 0 : kNotStarted;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming): these are NVML's.
#pragma GCC visibility push(default)
extern "C" {

int nvmlInit_v2() {
  ++starts;
  return 0;
}
int nvmlShutdown() {
  return starts-- > 0 ? 0 : kNotStarted;
}
int nvmlDeviceGetHandleByPciBusId_v2(const char* bus_id, Card** found) {
  for (Card* card : {&first, &second}) {
    if (std::strcmp(card->bus_id, bus_id) == 0) return give(found, card);
  }
  return kNotFound;
}
int nvmlDeviceGetMaxClockInfo(Card* /*card*/, int type, unsigned* megahertz) {
  return give(megahertz, type == 1 ? 2100U : type == 2 ? 7001U : 1U);
}
int nvmlDeviceGetClockInfo(Card* card, int type, unsigned* megahertz) {
  card->readings += type == 1 ? 1 : 0;
  return give(megahertz, type == 1 ? (card->readings > 2 ? 1400U : 1900U) : type == 2 ? 7000U : 1U);
}
int nvmlDeviceGetEnforcedPowerLimit(Card* /*card*/, unsigned* milliwatts) {
  return give(milliwatts, 250'000U);
}
int nvmlDeviceGetPowerUsage(Card* card, unsigned* milliwatts) {
  return card == &first ? give(milliwatts, 243'000U) : kNotSupported;
}
int nvmlDeviceGetTemperature(Card* /*card*/, int sensor, unsigned* celsius) {
  return sensor == 0 ? give(celsius, 83U) : kNotSupported;
}
int nvmlDeviceGetCurrentClocksEventReasons(Card* card, unsigned long long* reasons) {
  return card == &first ? give(reasons, card->readings > 2 ? 0x24ULL : 0x1ULL) : kNotSupported;
}
int nvmlDeviceGetCurrentClocksThrottleReasons(Card* /*card*/, unsigned long long* reasons) {
  return give(reasons, 0x80ULL);
}
}
#pragma GCC visibility pop
// NOLINTEND(readability-identifier-naming)
