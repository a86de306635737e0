#include "hmm/services/worker/worker_main.hpp"

#include "hmm/core/system/command_line.hpp"
#include "hmm/core/system/usable_cores.hpp"
#include "hmm/services/worker/worker.hpp"

namespace hmm::farm {
namespace {

constexpr const char* examples = R"(Examples:
  hmm-worker --coordinator 127.0.0.1:7411 --threads 4
  hmm-worker --coordinator head-node:7411 --credentials farm-credentials

Exits with 0 when the campaign is complete, and after SIGTERM, which returns its leases at once.
HMM_TOKEN in the environment takes the place of the credentials' token file.)";

}  // namespace

int worker_main(int argc, char** argv, const ReplicaSolver& solve) {
  return run_program([&] {
    if (argc == 3 && std::string_view(argv[1]) == run_task_option) return run_task(solve);

    std::string coordinator;
    std::string address_file;
    std::string credentials;
    bool insecure = false;
    int threads = 0;
    int wait_seconds = 600;

    CLI::App app("Runs the MD Riemann problems that a coordinator hands out.", "hmm-worker");
    app.footer(examples);
    auto* fixed = app.add_option("--coordinator", coordinator, "Where the coordinator listens")->type_name("HOST:PORT");
    app.add_option("--address-file", address_file,
                   "In place of --coordinator: the file that hmm-coordinator keeps up to date")
        ->type_name("FILE")
        ->excludes(fixed);
    app.add_option("--threads", threads,
                   "Samples at a time, each on one core (default: OMP_NUM_THREADS, or all usable cores)")
        ->check(CLI::Range(1, max_leases_per_worker));
    app.add_option("--credentials", credentials, "Folder with the coordinator's certificate.pem and token")
        ->type_name("DIR")
        ->envname("HMM_CREDENTIALS");
    app.add_flag("--insecure", insecure, "Send HMM_TOKEN beyond loopback without TLS");
    app.add_option("--wait", wait_seconds, "Seconds to keep trying a coordinator that does not answer (default: 600)")
        ->check(CLI::Range(0, 1'000'000'000));
    if (!parse_command_line(app, argc, argv)) return;

    if (fixed->empty() && address_file.empty()) {
      throw InputError("--coordinator is required, or --address-file (see hmm-worker --help)");
    }
    if (threads == 0) threads = std::min(announce_usable_cores(), max_leases_per_worker);

    StopSignal stop;
    const auto address = address_file.empty() ? std::optional(Address::parse(coordinator)) : std::nullopt;
    const Access access = Access::load(credentials, Access::Role::client, address, insecure);
    Client client = address ? Client(*address, access) : Client(address_file, access);
    Worker(client, {.slots = threads, .patience = Seconds(wait_seconds)}).run(stop);
  });
}

}  // namespace hmm::farm
