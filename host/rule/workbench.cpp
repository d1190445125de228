#include "rule/workbench.h"

#include "rule/host_memory.h"

namespace morphogen {
namespace {

class HostWorkbench final : public Workbench, private Memory {
 public:
  explicit HostWorkbench(std::function<void(const Stage&, Rect)> run) : run_(std::move(run)) {}

  Memory& memory() override { return *this; }
  void run(const Stage& stage, Rect area) override { run_(stage, area); }

 private:
  void* allocate(size_t bytes) override {
    return blocks_.emplace_back(std::make_unique<HostMemory>(bytes))->allocate(bytes);
  }
  const void* share(const void* table, size_t /*bytes*/) override { return table; }

  std::function<void(const Stage&, Rect)> run_;
  std::vector<std::unique_ptr<HostMemory>> blocks_;
};

}  // namespace

std::unique_ptr<Workbench> make_host_workbench(std::function<void(const Stage&, Rect)> run) {
  return std::make_unique<HostWorkbench>(std::move(run));
}

}  // namespace morphogen
