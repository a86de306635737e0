#pragma once

#include <filesystem>
#include <optional>

namespace hmm {

/// How many cores' worth of time the control groups allow this process, as `docker run --cpus` or a Kubernetes limit
/// sets it. Reads cgroup v1 and v2, and takes the tightest of the nested groups. `proc` is the process's folder.
std::optional<double> cpu_quota(const std::filesystem::path& proc = "/proc/self");

}  // namespace hmm
