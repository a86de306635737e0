#pragma once

#include <filesystem>

#include "hmm/solver/output/checkpoint.hpp"

namespace hmm {

/// Meshes and fills the domain of a case, and logs what set-up has to say.
Checkpoint fresh_start(const Case& input, const Fingerprints& prints);

/// Readies the checkpoint from `file` for a case to continue. Throws InputError if it belongs to another case, as
/// `prints` tell.
Checkpoint resumed(Checkpoint checkpoint, const Case& input, const Fingerprints& prints,
                   const std::filesystem::path& file);

/// What keeps a resumed run from going on, given the stop that it has `recorded` and the one that an inspection has
/// just `found`. Logs how it goes on.
std::optional<Stop> stop_on_resuming(const Case& input, const std::optional<Stop>& recorded,
                                     const std::optional<Stop>& found, const Tally& tally);

/// Begins the estimate of the latent heat's effect, unless `record` has one or there is no interface.
void begin_surface_heat(RunRecord& record, const Totals& now, const PcSaft& eos, double time);

/// With the time in its message.
Stop dated(Stop stop, double time);

}  // namespace hmm
