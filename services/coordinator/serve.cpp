#include "hmm/services/coordinator/serve.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <array>

#include "hmm/core/error.hpp"
#include "hmm/core/mixture_file.hpp"
#include "hmm/core/system/log.hpp"
#include "hmm/core/system/progress.hpp"
#include "hmm/services/common/address_file.hpp"
#include "hmm/services/coordinator/coordinator.hpp"
#include "hmm/services/coordinator/local_workers.hpp"
#include "hmm/services/coordinator/sample_sequence.hpp"
#include "hmm/services/coordinator/server.hpp"
#include "hmm/services/coordinator/status_report.hpp"

namespace hmm::farm {
namespace {

constexpr Seconds tick{0.05};

/// Each worker is a socket, and the usual soft limit is 1024.
void raise_open_file_limit() {
  if (rlimit limit{}; getrlimit(RLIMIT_NOFILE, &limit) == 0) {
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
  }
}

/// Where others reach a server that listens on `address`.
Address advertised(const Address& address, const std::string& host) {
  if (!host.empty()) return Address::parse(fmt::format("{}:{}", host, address.port));
  if (!address.is_wildcard()) return address;
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return {name.data(), address.port};
}

/// The coordinator's main thread: the server's threads answer the workers meanwhile.
class Session {
public:
  Session(const Campaign& campaign, const ServeOptions& options)
      : options_(options),
        access_(Access::load(options.credentials, Access::Role::server, options.address, options.insecure)),
        store_(options.dataset, campaign, options.retry_set_aside),
        campaign_(store_.campaign()),
        coordinator_(campaign_, store_),
        server_(std::in_place, coordinator_, options.address, access_, options.or_any_port),
        local_workers_(complete() ? 0 : options.local_workers, server_->address(), options.credentials) {
    if (!options.address_file.empty()) {
      address_file_.emplace(options.address_file, advertised(server_->address(), options.advertised_host));
    }
  }

  std::string run() {
    announce();
    try {
      work();
      local_workers_.stop();
      store_.publish();
      if (complete()) dismiss_workers();
      server_.reset();
      store_.close();
    } catch (const InputError&) {
      throw;
    } catch (const std::exception& error) {
      throw unfinished(error.what());
    }
    if (!complete()) throw unfinished("stopped by a signal");
    return fmt::format("{}: {} samples x {} replicas, {}", options_.dataset.string(), campaign_.samples,
                       campaign_.replicas, failure_summary(coordinator_.status(Clock::now())));
  }

private:
  [[nodiscard]] bool complete() const { return coordinator_.completed() == campaign_.samples; }

  [[nodiscard]] std::runtime_error unfinished(std::string_view cause) const {
    return std::runtime_error(fmt::format("{}. {} of {} samples are safe, and the same command resumes the campaign",
                                          cause, coordinator_.completed(), campaign_.samples));
  }

  void announce() const {
    log_info("{}: {} samples x {} replicas of {} particles, {} samples done before", describe(campaign_.mixture),
             campaign_.samples, campaign_.replicas, campaign_.md.particles, coordinator_.completed());
    if (const SampleIndex near = count_near_equilibrium(campaign_, campaign_.samples); near > 0) {
      log_info("{} of the samples lie near equilibrium", near);
    }
    if (campaign_.visited) report_choice(*campaign_.visited, campaign_.mixture);
    const Address& address = server_->address();
    if (options_.address.port != 0 && address.port != options_.address.port) {
      log_info("port {} is in use", options_.address.port);
    }
    log_info("listening on {} {} TLS", address.text(), access_.certificate.empty() ? "without" : "with");
    if (!address.is_loopback() && access_.token.empty()) log_warning("anyone who reaches this port can submit results");
    if (options_.local_workers == 0 && !complete())
      log_info("waiting for hmm-worker; --local-workers N would start some here");
  }

  void work() {
    std::optional<Progress> progress;
    TimePoint next_publication = Clock::now() + campaign_.publish_interval;
    while (!complete() && !stop_.wait(tick)) {
      const TimePoint now = Clock::now();
      coordinator_.tend(now);
      local_workers_.tend();
      // Hours in a batch queue say nothing about the rate.
      if (!progress && coordinator_.has_workers())
        progress.emplace("campaign", campaign_.samples, coordinator_.completed());
      if (progress && progress->due()) report(*progress);
      if (now >= next_publication) {
        store_.publish();
        // However large the file grows, writing it takes at most a tenth of the time.
        next_publication = now + std::max<Seconds>(campaign_.publish_interval, 10 * (Clock::now() - now));
      }
    }
  }

  void report(Progress& progress) const {
    const Status status = coordinator_.status(Clock::now());
    progress.update(status.completed(),
                    fmt::format("{} of {} samples, {} running", status.completed(), status.samples(), status.leased()));
  }

  /// Stays until the workers have heard that the campaign is complete: they would take silence for a restart.
  void dismiss_workers() {
    const TimePoint start = Clock::now();
    const auto needed = [&] {
      return std::max(options_.linger, coordinator_.has_workers() ? 2 * longest_heartbeat : Seconds(0));
    };
    while (Clock::now() - start < needed() && !stop_.wait(tick)) coordinator_.tend(Clock::now());
  }

  const ServeOptions& options_;
  StopSignal stop_;
  Access access_;
  ResultStore store_;
  const Campaign& campaign_;
  Coordinator coordinator_;
  std::optional<Server> server_;
  LocalWorkers local_workers_;
  std::optional<AddressFile> address_file_;
};

}  // namespace

std::string serve(const Campaign& campaign, const ServeOptions& options) {
  raise_open_file_limit();
  return Session(campaign, options).run();
}

}  // namespace hmm::farm
