#include "hmm/core/system/command_line.hpp"
#include "hmm/core/system/log.hpp"
#include "hmm/core/system/usable_cores.hpp"
#include "hmm/core/thermo/mixture_limits.hpp"
#include "hmm/services/common/client.hpp"
#include "hmm/services/coordinator/campaign_check.hpp"
#include "hmm/services/coordinator/credentials.hpp"
#include "hmm/services/coordinator/serve.hpp"
#include "hmm/services/coordinator/status_report.hpp"

namespace hmm::farm {
namespace {

constexpr const char* examples = R"(Examples:
  hmm-coordinator examples/campaigns/argon-krypton.toml --check
  hmm-coordinator examples/campaigns/demo.toml --dataset demo.h5 --local-workers 4

  hmm-coordinator --make-credentials farm-credentials
  hmm-coordinator campaign.toml --dataset out.h5 --listen 0.0.0.0:7411 --credentials farm-credentials
  hmm-coordinator --status head-node:7411 --credentials farm-credentials

A small campaign file. Without the key `mixture`, which names a file, the fluid is argon and methane at 110 K:
  samples = 100
  replicas = 3
  md.particles = 8192

docs/reference.md has every key. An installation keeps docs/ in share/doc/hmm, and examples/ in share/hmm.

Exits with 0 when the campaign is complete. The same command resumes an unfinished one, and a higher
`samples` extends it. HMM_TOKEN in the environment takes the place of the credentials' token file.)";

struct Arguments {
  std::string campaign;
  std::vector<std::string> overrides;
  std::string dataset;
  bool check = false;
  std::optional<double> slab_duration;
  std::string listen;
  bool or_any_port = false;
  std::string address_file;
  std::string advertised_host;
  int local_workers = 0;
  bool retry_set_aside = false;
  int linger_seconds = 0;
  std::string credentials;
  bool insecure = false;
  std::string status;
  bool json = false;
  std::string new_credentials;
};

void declare(CLI::App& app, Arguments& arguments) {
  app.footer(examples);
  auto* campaign = app.add_option("campaign", arguments.campaign, "The campaign file")->type_name("CAMPAIGN.toml");
  auto* dataset =
      app.add_option("--dataset", arguments.dataset, "The data set to write or resume")->type_name("OUT.h5");
  auto* check = app.add_flag("--check", arguments.check,
                             "Print the domain and the cost, compare MD with PC-SAFT, and write nothing");
  app.add_option("--slab-duration", arguments.slab_duration, "Simulated seconds of each slab; more is more precise")
      ->needs(check);
  auto* address_file =
      app.add_option("--address-file", arguments.address_file, "Keep HOST:PORT in this file, for hmm-worker")
          ->type_name("FILE");
  app.add_option("--advertise", arguments.advertised_host,
                 "The host in that file (default: that of --listen, or this machine's name)")
      ->type_name("HOST")
      ->needs(address_file);
  for (auto* option : {
           dataset,
           check,
           address_file,
           app.add_option("--local-workers", arguments.local_workers,
                          "Start this many workers here, one core each; `all` for every usable core")
               ->transform([](const std::string& count) {
                 return count == "all" ? std::to_string(announce_usable_cores()) : count;
               })
               ->check(CLI::Range(0, 4096)),
           app.add_option("--listen", arguments.listen,
                          fmt::format("Default: {}, or a free loopback port with --local-workers", default_address))
               ->type_name("HOST:PORT"),
           app.add_flag("--or-any-port", arguments.or_any_port, "Take a free port if that of --listen is in use"),
           app.add_option("--set", arguments.overrides, "Change a key of the campaign, such as md.particles=4096")
               ->type_name("KEY=VALUE")
               ->allow_extra_args(false),
           app.add_flag("--retry-set-aside", arguments.retry_set_aside, "Try the samples that were set aside again"),
           app.add_option("--linger", arguments.linger_seconds,
                          "Seconds to stay after the end, to send late workers home")
               ->check(CLI::Range(0, 1'000'000'000)),
       }) {
    option->needs(campaign);
  }
  app.add_option("--credentials", arguments.credentials, "Folder with the token and the TLS files")
      ->type_name("DIR")
      ->envname("HMM_CREDENTIALS");
  app.add_flag("--insecure", arguments.insecure, "Go beyond loopback without TLS and a token");
  auto* status = app.add_option("--status", arguments.status, "Show a running coordinator's progress and workers")
                     ->type_name("HOST:PORT")
                     ->excludes(campaign);
  app.add_flag("--json", arguments.json, "Print the status as JSON")->needs(status);
  app.add_option("--make-credentials", arguments.new_credentials, "Create a token and TLS files; existing ones stay")
      ->type_name("DIR")
      ->excludes(campaign, status);
}

void show_status(const Arguments& arguments) {
  const auto address = Address::parse(arguments.status);
  Client client(address, Access::load(arguments.credentials, Access::Role::client, address, arguments.insecure));
  const Status status = client.status();
  fmt::print("{}", arguments.json ? status_json(status) : status_text(status));
}

Campaign read_and_warn(const Arguments& arguments) {
  Campaign campaign = read_campaign(arguments.campaign, arguments.overrides);
  for (const auto& warning : temperature_warnings(campaign.mixture)) log_warning("{}", warning);
  return campaign;
}

void run_check(const Arguments& arguments) {
  const std::size_t threads = arguments.local_workers > 0 ? arguments.local_workers : announce_usable_cores();
  const auto [report, warnings] =
      check_campaign(read_and_warn(arguments), {.threads = threads, .slab_duration = arguments.slab_duration});
  fmt::print("{}", report);
  std::fflush(stdout);
  for (const auto& warning : warnings) log_warning("{}", warning);
}

void run_campaign(const Arguments& arguments) {
  if (arguments.dataset.empty()) throw InputError("a campaign requires --dataset OUT.h5, or --check");
  const char* fallback = arguments.local_workers > 0 ? "127.0.0.1:0" : default_address;
  const ServeOptions options{.dataset = arguments.dataset,
                             .address = Address::parse(arguments.listen.empty() ? fallback : arguments.listen),
                             .or_any_port = arguments.or_any_port,
                             .address_file = arguments.address_file,
                             .advertised_host = arguments.advertised_host,
                             .credentials = arguments.credentials,
                             .insecure = arguments.insecure,
                             .local_workers = arguments.local_workers,
                             .retry_set_aside = arguments.retry_set_aside,
                             .linger = Seconds(arguments.linger_seconds)};
  fmt::print("{}\n", serve(read_and_warn(arguments), options));
}

void run(int argc, char** argv) {
  CLI::App app("Samples Riemann problems, hands them to MD workers and collects the data set.", "hmm-coordinator");
  Arguments arguments;
  declare(app, arguments);
  if (!parse_command_line(app, argc, argv)) return;

  if (arguments.check) return run_check(arguments);
  if (!arguments.campaign.empty()) return run_campaign(arguments);
  if (!arguments.status.empty()) return show_status(arguments);
  if (arguments.new_credentials.empty()) {
    throw InputError("give a campaign file, --status or --make-credentials (see hmm-coordinator --help)");
  }
  make_credentials(arguments.new_credentials);
  fmt::print("{} holds the credentials. Workers need its {} and {}; {} stays with the coordinator.\n",
             arguments.new_credentials, token_file, certificate_file, key_file);
}

}  // namespace
}  // namespace hmm::farm

int main(int argc, char** argv) {
  return hmm::run_program([&] { hmm::farm::run(argc, argv); });
}
