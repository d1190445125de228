#include "core/os/allowance.h"

#include "support/program.h"

namespace morphogen::test {
namespace {

class ControlGroups : public InFolder {
 protected:
  static void put(const std::filesystem::path& path, const std::string& text) {
    std::filesystem::create_directories(path.parent_path());
    write_file(path, text + "\n");
  }
};

TEST_F(ControlGroups, TheTightestLimitAboveTheProcessCounts) {
  EXPECT_EQ(allowance_under(".").memory, INT64_MAX);
  put("proc/self/cgroup", "0::/slurm/job_7/step_0");
  put("sys/fs/cgroup/slurm/memory.max", "9000");
  put("sys/fs/cgroup/slurm/job_7/memory.max", "4000");
  put("sys/fs/cgroup/slurm/job_7/cpu.max", "250000 100000");
  put("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max");
  put("sys/fs/cgroup/slurm/job_7/step_0/cpu.max", "max 100000");
  put("sys/fs/cgroup/slurm/job_8/memory.max", "10");
  EXPECT_EQ(allowance_under(".").memory, 4000);
  EXPECT_EQ(allowance_under(".").cores, 3);
}

TEST_F(ControlGroups, AContainerOfVersion1SeesItsOwnGroupAsTheRoot) {
  put("proc/self/cgroup", "5:memory:/docker/ab\n3:cpu,cpuacct:/docker/ab\n0::/");
  put("sys/fs/cgroup/memory/memory.limit_in_bytes", "5000");
  put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "50000");
  put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000");
  EXPECT_EQ(allowance_under(".").memory, 5000);
  EXPECT_EQ(allowance_under(".").cores, 1);
  put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1");
  EXPECT_EQ(allowance_under(".").cores, INT32_MAX);
}

}  // namespace
}  // namespace morphogen::test
