#include "hmm/core/system/command_line.hpp"
#include "hmm/trainer/report.hpp"
#include "hmm/trainer/train.hpp"

int main(int argc, char** argv) {
  using namespace hmm;
  return run_program([&] {
    CLI::App app{
        "Fits an interface model to MD data and writes it as TorchScript. Prints each output's error on a tenth\n"
        "of the samples, which is kept out of training, beside the noise between replicas and the untrained closure.",
        "hmm-train"};
    app.footer("Example:\n  hmm-train data/argon-methane-110K.h5 --output model.pt");
    trainer::Request request;
    std::string constraints{name(request.constraints)};
    std::int64_t seed = 1;
    app.add_option("DATA.h5", request.datasets, "Data sets of one mixture, from hmm-coordinator")->required();
    app.add_option("--output", request.output, "The model to write")->required()->type_name("MODEL.pt");
    app.add_option("--constraints", constraints,
                   "mass: the paper's network; thermodynamic: also momentum and phase equilibrium")
        ->check(CLI::IsMember({"mass", "thermodynamic"}))
        ->capture_default_str();
    app.add_option("--seed", seed, "Decides the split, the first weights and the batches")
        ->check(CLI::Range(std::int64_t{0}, std::int64_t{1} << 53))
        ->capture_default_str();
    app.add_option("--epochs", request.epochs, "Passes over the data (default 400); 0 writes the untrained network")
        ->check(CLI::Range(0, 1'000'000));
    app.add_option("--visited-weight", request.visited_weight,
                   "How much more a sample counts if a campaign took it from a run's visited.h5")
        ->check(CLI::Range(1.0, 1000.0))
        ->capture_default_str();
    if (!parse_command_line(app, argc, argv)) return;

    request.constraints = constraints_named(constraints).value();
    request.seed = seed;
    const auto [metadata, regions] = trainer::train(request);
    fmt::print("{}{}", trainer::error_table(metadata.validation), trainer::region_tables(regions));
  });
}
