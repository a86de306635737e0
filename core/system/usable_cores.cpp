#include "hmm/core/system/usable_cores.hpp"

#include <sched.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <optional>
#include <vector>

#include "hmm/core/system/cpu_quota.hpp"
#include "hmm/core/system/log.hpp"

// Null in a program without OpenMP.
extern "C" {
__attribute__((weak)) int omp_get_num_places();
__attribute__((weak)) int omp_get_num_procs();
__attribute__((weak)) int omp_get_place_num_procs(int place);
__attribute__((weak)) void omp_get_place_proc_ids(int place, int* ids);
__attribute__((weak)) int omp_get_proc_bind();
}

namespace hmm {
namespace {

/// One cpu_set_t ends at 1024 cores, and Linux at 8192.
class CoreSet {
public:
  void add(int core) { CPU_SET_S(core, sizeof sets_, sets_.data()); }
  [[nodiscard]] int count() const { return CPU_COUNT_S(sizeof sets_, sets_.data()); }
  void bind_this_thread() const { sched_setaffinity(0, sizeof sets_, sets_.data()); }

  static CoreSet of_this_thread() {
    CoreSet cores;
    sched_getaffinity(0, sizeof cores.sets_, cores.sets_.data());
    return cores;
  }

private:
  std::array<cpu_set_t, 8> sets_{};
};

/// Where OpenMP puts its threads, if it binds them.
std::optional<CoreSet> openmp_places() {
  constexpr int unbound = 0;
  constexpr int all_at_first_place = 2;  // OMP_PROC_BIND=primary
  if (omp_get_num_places == nullptr || omp_get_num_places() == 0 || omp_get_proc_bind() == unbound) return std::nullopt;
  CoreSet cores;
  const int places = omp_get_proc_bind() == all_at_first_place ? 1 : omp_get_num_places();
  for (int place = 0; place < places; ++place) {
    std::vector<int> ids(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, ids.data());
    for (const int id : ids) cores.add(id);
  }
  return cores;
}

/// As OpenMP reads it: the first of a list such as "8,2", and nothing unless that is a positive number.
std::optional<int> count_in_environment(const char* name) {
  const char* text = std::getenv(name);
  if (text == nullptr) return std::nullopt;
  char* end = nullptr;
  const long count = std::strtol(text, &end, 10);
  const std::string_view rest = end;
  const auto next = rest.find_first_not_of(" \t\r\n");
  if (count < 1 || (next != std::string_view::npos && rest[next] != ',')) return std::nullopt;
  return static_cast<int>(std::min<long>(count, max_threads));
}

struct CoreBudget {
  int count;
  std::string_view source;  ///< empty if this is every core that the process may run on
};

CoreBudget core_budget() {
  const auto places = openmp_places();
  const int allowed = places ? omp_get_num_procs() : CoreSet::of_this_thread().count();
  CoreBudget budget{.count = std::clamp(allowed, 1, max_threads), .source = {}};
  const auto limit_to = [&](double count, std::string_view source) {
    if (count < budget.count) budget = {static_cast<int>(count), source};
  };
  if (places) limit_to(places->count(), "OMP_PLACES and OMP_PROC_BIND");
  if (const auto quota = cpu_quota()) limit_to(std::ceil(*quota), "the control group's CPU quota");
  if (const auto count = count_in_environment("OMP_NUM_THREADS")) budget = {*count, "OMP_NUM_THREADS"};
  if (const auto count = count_in_environment("OMP_THREAD_LIMIT")) limit_to(*count, "OMP_THREAD_LIMIT");
  return budget;
}

}  // namespace

int usable_cores() { return core_budget().count; }

int announce_usable_cores() {
  const auto [count, source] = core_budget();
  if (!source.empty()) log_info("using {} core{}, as set by {}", count, count == 1 ? "" : "s", source);
  return count;
}

void unbind_this_thread() {
  if (const auto places = openmp_places()) places->bind_this_thread();
}

}  // namespace hmm
