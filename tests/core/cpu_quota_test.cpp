#include "hmm/core/system/cpu_quota.hpp"

#include <fmt/core.h>

#include "hmm/core/io/atomic_file.hpp"
#include "support/scratch.hpp"

namespace hmm {
namespace {

/// The files that the kernel would show, in a folder of our own.
class CpuQuota : public testing::Test {
protected:
  void put(const std::string& name, std::string_view text) {
    std::filesystem::create_directories((folder / name).parent_path());
    write_file(folder / name, text);
  }
  void mount(std::string_view top_group, const std::string& at, std::string_view kind) {
    mounts += fmt::format("33 32 0:30 {} {} rw,relatime shared:9 - {}\n", top_group, (folder / at).string(), kind);
    put("proc/mountinfo", mounts);
  }
  std::optional<double> quota() { return cpu_quota(folder / "proc"); }

  test::ScratchFolder folder;
  std::string mounts = "23 1 254:0 / / rw - ext4 /dev/vda rw\n";
};

TEST_F(CpuQuota, VersionTwoTakesTheTightestOfTheNestedGroups) {
  mount("/", "v2", "cgroup2 cgroup2 rw");
  put("proc/cgroup", "0::/pods/pod:1/container\n");
  put("v2/pods/pod:1/container/cpu.max", "max 100000\n");
  put("v2/pods/other/cpu.max", "10000 100000\n");
  EXPECT_EQ(quota(), std::nullopt);
  put("v2/pods/cpu.max", "125000 50000\n");
  EXPECT_EQ(quota(), 2.5);
  put("v2/pods/pod:1/container/cpu.max", "400000 100000\n");
  EXPECT_EQ(quota(), 2.5);
  put("v2/pods/pod:1/container/cpu.max", "50000 100000\n");
  EXPECT_EQ(quota(), 0.5);
}

TEST_F(CpuQuota, AContainerSeesItsOwnGroupAsTheRoot) {
  mount("/", "with\\040space", "cgroup2 cgroup2 rw");
  put("proc/cgroup", "0::/\n");
  put("with space/cpu.max", "300000 100000\n");
  EXPECT_EQ(quota(), 3);
}

TEST_F(CpuQuota, VersionOneReadsTheBranchThatIsMounted) {
  mount("/", "unified", "cgroup2 cgroup2 rw");
  mount("/docker/1f", "cpuset", "cgroup cgroup rw,cpuset");
  mount("/docker/1f", "cpu,cpuacct", "cgroup cgroup rw,cpu,cpuacct");
  put("proc/cgroup", "5:cpuset:/elsewhere\n4:cpu,cpuacct:/docker/1f\n0::/\n");
  put("cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  put("cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
  EXPECT_EQ(quota(), std::nullopt);
  put("cpu,cpuacct/cpu.cfs_quota_us", "150000\n");
  EXPECT_EQ(quota(), 1.5);
  put("proc/cgroup", "4:cpu,cpuacct:/docker/2e\n");
  EXPECT_EQ(quota(), std::nullopt);
}

TEST_F(CpuQuota, ASystemWithoutGroupsHasNone) { EXPECT_EQ(quota(), std::nullopt); }

}  // namespace
}  // namespace hmm
