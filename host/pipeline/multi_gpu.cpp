#include "pipeline/multi_gpu.h"

#include <algorithm>

#include "pipeline/executor.h"

namespace morphogen::inline pipeline {

MultiGpuBackend::MultiGpuBackend(std::vector<std::unique_ptr<Backend>> cards, Backend* spare)
    : cards_(std::move(cards)), spare_(spare) {
  for (const auto& card : cards_) members_.push_back({card.get()});
  if (spare != nullptr) members_.push_back({spare});
}

void MultiGpuBackend::begin_job(Notice notice) {
  notice_ = once_each(notice ? std::move(notice) : ignore_notice);
  can_repeat_ = true;
  for (Member& member : members_) member.pieces = 0;
}

std::vector<Backend*> MultiGpuBackend::working() const {
  const std::lock_guard lock(mutex_);
  std::vector<Backend*> cards;
  for (const Member& member : members_) {
    if (!member.has_failed && member.backend != spare_) cards.push_back(member.backend);
  }
  return cards;
}

Backend& MultiGpuBackend::lead() const {
  const std::vector<Backend*> cards = working();
  return cards.empty() ? *spare_ : *cards.front();
}

bool MultiGpuBackend::dismiss(const Backend& card, const std::string& why) {
  if (spare_ == nullptr || &card == spare_) return false;
  {
    const std::lock_guard lock(mutex_);
    std::ranges::find(members_, &card, &Member::backend)->has_failed = true;
  }
  say(card.description() + ": " + why +
      (working().empty() ? "; the CPU takes its work" : "; the other cards take its work"));
  return true;
}

void MultiGpuBackend::credit(const Backend& worker) {
  const std::lock_guard lock(mutex_);
  for (Member& member : members_) member.pieces += member.backend == &worker ? 1 : 0;
}

std::string MultiGpuBackend::description() const {
  std::string text;
  for (const std::lock_guard lock(mutex_); const Member& member : members_) {
    if (member.pieces == 0) continue;
    text += (text.empty() ? "" : "; ") + member.backend->description() + ", " +
            std::to_string(member.pieces) + (member.pieces == 1 ? " piece" : " pieces");
  }
  return text.empty() ? lead().description() : text;
}

Capabilities MultiGpuBackend::capabilities() const {
  Capabilities facts = lead().capabilities();
  facts.has_fallback = spare_ != nullptr && can_repeat_ && !facts.is_cpu;
  return facts;
}

bool MultiGpuBackend::expect(const Effort& effort) {
  can_repeat_ = can_repeat_ && effort.can_repeat;
  return false;
}

std::unique_ptr<Executor> MultiGpuBackend::begin(const Plan& plan) {
  return lead().begin(plan);
}

}  // namespace morphogen::inline pipeline
