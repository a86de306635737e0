// How many results one real hmm-coordinator commits when its workers take no time at all.
//   farm-scale HMM-COORDINATOR NEW-FOLDER [SAMPLES [WORKERS [PORT]]]
// The folder should be on the kind of disk that a campaign would use.

#include <sys/resource.h>

#include <atomic>
#include <thread>

#include "hmm/core/error.hpp"
#include "hmm/core/io/atomic_file.hpp"
#include "hmm/core/system/program.hpp"
#include "hmm/services/common/client.hpp"
#include "hmm/services/common/messages.hpp"
#include "hmm/services/common/process.hpp"
#include "hmm/services/coordinator/campaign.hpp"
#include "hmm/services/coordinator/credentials.hpp"
#include "hmm/services/coordinator/sampler.hpp"

namespace hmm::farm {
namespace {

constexpr Seconds time_limit{900};

SubmitRequest made_up_result(const Caller& caller, const Task& task) {
  SubmitRequest request;
  *request.mutable_caller() = caller;
  request.set_campaign(task.id().campaign());
  *request.mutable_result() =
      to_result({task.id().sample(), to_problem(task.inputs()), std::vector<Replica>(task.replicas())});
  return request;
}

/// Makes a real worker's calls on a connection of its own, with no MD between them.
void simulate_worker(Client& client, int number, TimePoint deadline, const std::function<void()>& on_task) {
  LeaseRequest request;
  request.mutable_caller()->set_worker(fmt::format("simulated-{}", number));
  request.mutable_caller()->set_md_protocol(md_protocol_version);
  request.set_wanted(1);
  client.set_deadline(Seconds(20));
  while (Clock::now() < deadline) {
    try {
      const LeaseReply reply = client.lease(request);
      if (reply.complete()) return;
      if (reply.tasks().empty()) std::this_thread::sleep_for(Seconds(0.2));
      for (const auto& task : reply.tasks()) {
        on_task();
        client.submit(made_up_result(request.caller(), task));
      }
    } catch (const Unreachable&) {
      std::this_thread::sleep_for(Seconds(0.1));
    }
  }
}

void compare_with_random_sampling(const Campaign& campaign, const Dataset& dataset) {
  std::vector<RiemannProblem> design;
  Sampler random(campaign.domain, campaign.seed, 1);
  for (const auto& sample : dataset.samples) {
    design.push_back(sample.problem);
    random.draw_next();
    if (design.size() != 12'000 && design.size() != dataset.samples.size()) continue;
    fmt::print("smallest distance of {} samples: {:.4f}, at random {:.4f}\n", design.size(),
               smallest_distance(design, campaign.domain), smallest_distance(random.samples(), campaign.domain));
  }
}

void run(const std::vector<std::string>& arguments) {
  if (arguments.size() < 3 || !std::filesystem::create_directory(arguments[2])) {
    throw InputError("usage: farm-scale HMM-COORDINATOR NEW-FOLDER [SAMPLES [WORKERS [PORT]]]");
  }
  const auto number = [&](std::size_t i, int fallback) {
    return i < arguments.size() ? std::stoi(arguments[i]) : fallback;
  };
  const std::filesystem::path folder = arguments[2];
  const int samples = number(3, 120'000);
  const int workers = number(4, 500);
  const Address address{"127.0.0.1", number(5, 7412)};
  write_file(folder / "campaign.toml", fmt::format("samples = {}\nreplicas = 3\n", samples));
  make_credentials(folder);
  const Access access = Access::load(folder, Access::Role::client, address, false);

  const TimePoint start = Clock::now();
  ChildProcess coordinator(arguments[1], {"hmm-coordinator", folder / "campaign.toml", "--dataset", folder / "out.h5",
                                          "--listen", address.text(), "--credentials", folder});
  std::atomic<double> first_task = 0;
  {
    const auto note_first_task = [&] {
      double none = 0;
      first_task.compare_exchange_strong(none, Seconds(Clock::now() - start).count());
    };
    std::vector<std::jthread> threads(workers);
    for (int i = 0; i < workers; ++i) {
      threads[i] = std::jthread([&, i] {
        Client client(address, access);
        simulate_worker(client, i, start + time_limit, note_first_task);
      });
    }
  }
  if (Clock::now() >= start + time_limit || coordinator.wait().code != 0)
    throw std::runtime_error("the campaign failed");
  const double wall = Seconds(Clock::now() - start).count();

  rusage usage{};
  getrusage(RUSAGE_CHILDREN, &usage);
  const auto seconds = [](const timeval& time) {
    return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
  };
  const double cpu = seconds(usage.ru_utime) + seconds(usage.ru_stime);
  const Dataset dataset = read_dataset(folder / "out.h5");
  fmt::print("{} results from {} workers over TLS in {:.1f} s, start and publication included: {:.0f} a second\n",
             dataset.samples.size(), workers, wall, static_cast<double>(dataset.samples.size()) / wall);
  fmt::print("first task after {:.2f} s\n", first_task.load());
  fmt::print("the coordinator took {:.0f} MB at most, and {:.0f} us of processor time a result\n",
             1.024e-3 * static_cast<double>(usage.ru_maxrss), 1e6 * cpu / samples);
  compare_with_random_sampling(read_campaign(folder / "campaign.toml"), dataset);
}

}  // namespace
}  // namespace hmm::farm

int main(int argc, char** argv) {
  return hmm::run_program([&] { hmm::farm::run({argv, argv + argc}); });
}
