find_package(CLI11 REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(SQLite3 REQUIRED)

# The farm waits for networks and disks. More optimisation would only slow the build.
add_compile_options($<$<CONFIG:Release>:-O1>)

hmm_library(hmm_farm
  common/access.cpp
  common/address_file.cpp
  common/client.cpp
  common/messages.cpp
  common/name_lookup.cpp
  common/process.cpp
)
target_link_libraries(hmm_farm PUBLIC hmm_core hmm_proto)

add_library(hmm_coordinator STATIC
  coordinator/campaign.cpp
  coordinator/campaign_check.cpp
  coordinator/coexistence_check.cpp
  coordinator/coordinator.cpp
  coordinator/credentials.cpp
  coordinator/dataset_lock.cpp
  coordinator/journal.cpp
  coordinator/local_workers.cpp
  coordinator/near_equilibrium.cpp
  coordinator/result_store.cpp
  coordinator/sample_sequence.cpp
  coordinator/sampler.cpp
  coordinator/sampling_domain.cpp
  coordinator/serve.cpp
  coordinator/server.cpp
  coordinator/status_report.cpp
  coordinator/trial_run.cpp
  coordinator/task_board.cpp
  coordinator/visited_samples.cpp
)
target_link_libraries(hmm_coordinator PUBLIC hmm_farm PRIVATE hmm_md SQLite::SQLite3 OpenSSL::Crypto)
# Fused multiply-adds would make the samples depend on the processor.
set_source_files_properties(coordinator/near_equilibrium.cpp coordinator/sampler.cpp coordinator/visited_samples.cpp
  PROPERTIES COMPILE_OPTIONS "-ffp-contract=off;$<$<CONFIG:Release>:-O3>")

add_library(hmm_worker STATIC
  worker/task_process.cpp
  worker/worker.cpp
  worker/worker_main.cpp
)
target_link_libraries(hmm_worker PUBLIC hmm_farm PRIVATE CLI11::CLI11)

hmm_program(hmm-coordinator coordinator/main.cpp)
target_link_libraries(hmm-coordinator PRIVATE hmm_coordinator CLI11::CLI11)

hmm_program(hmm-worker worker/main.cpp)
target_link_libraries(hmm-worker PRIVATE hmm_worker hmm_md)
