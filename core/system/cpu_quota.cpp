#include "hmm/core/system/cpu_quota.hpp"

#include <algorithm>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

namespace hmm {
namespace {

namespace fs = std::filesystem;

enum class Version { one, two };

bool lists_cpu(const std::string& controllers) { return ("," + controllers + ",").find(",cpu,") != std::string::npos; }

/// From lines such as "4:cpu,cpuacct:/docker/1f" for v1 and "0::/kubepods/1f" for v2.
std::optional<fs::path> own_group(const fs::path& proc, Version version) {
  std::ifstream lines(proc / "cgroup");
  for (std::string id, controllers, group;
       std::getline(lines, id, ':') && std::getline(lines, controllers, ':') && std::getline(lines, group);) {
    if (version == Version::two ? controllers.empty() : lists_cpu(controllers)) return group;
  }
  return std::nullopt;
}

/// The kernel writes a space or a backslash in a mount's path as three octal digits, such as "\040".
fs::path unescaped(std::string text) {
  for (auto at = text.find('\\'); at != std::string::npos && at + 3 < text.size(); at = text.find('\\', at + 1)) {
    text.replace(at, 4, 1, static_cast<char>(std::strtol(text.substr(at + 1, 3).c_str(), nullptr, 8)));
  }
  return text;
}

struct Mount {
  Version version;
  fs::path top_group;  ///< a container sees only a branch of the tree
  fs::path folder;
};

/// From lines such as "33 32 0:30 /docker/1f /sys/fs/cgroup/cpu rw shared:9 - cgroup cgroup rw,cpu".
std::vector<Mount> cpu_mounts(const fs::path& proc) {
  std::vector<Mount> mounts;
  std::ifstream lines(proc / "mountinfo");
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    std::string skipped, top_group, folder, type, options;
    words >> skipped >> skipped >> skipped >> top_group >> folder;
    while (words >> skipped && skipped != "-") {
    }
    words >> type >> skipped >> options;
    if (type == "cgroup2" || (type == "cgroup" && lists_cpu(options))) {
      mounts.push_back({type == "cgroup2" ? Version::two : Version::one, unescaped(top_group), unescaped(folder)});
    }
  }
  return mounts;
}

/// A group without a quota has "max" or -1 in its place.
std::optional<double> quota_of(const fs::path& group, Version version) {
  long quota = 0;
  long period = 0;
  if (version == Version::two) {
    std::ifstream(group / "cpu.max") >> quota >> period;
  } else {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  if (quota <= 0 || period <= 0) return std::nullopt;
  return static_cast<double>(quota) / static_cast<double>(period);
}

}  // namespace

std::optional<double> cpu_quota(const fs::path& proc) {
  std::optional<double> tightest;
  for (const auto& [version, top_group, top_folder] : cpu_mounts(proc)) {
    const fs::path way_down = own_group(proc, version).value_or("").lexically_relative(top_group);
    if (way_down.empty() || *way_down.begin() == "..") continue;
    fs::path folder = top_folder;
    for (const fs::path& step : "." / way_down) {
      folder /= step;
      if (const auto quota = quota_of(folder, version)) tightest = std::min(*quota, tightest.value_or(*quota));
    }
  }
  return tightest;
}

}  // namespace hmm
