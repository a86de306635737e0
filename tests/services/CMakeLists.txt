add_executable(stand-in-worker stand_in_worker.cpp)
target_link_libraries(stand-in-worker PRIVATE hmm_worker)

hmm_test(coordinator_test
  SOURCES result_store_test.cpp sample_sequence_test.cpp sampler_test.cpp task_board_test.cpp visited_samples_test.cpp
  LIBRARIES hmm_coordinator)

hmm_test(coordinator_threads_test SOURCES coordinator_threads_test.cpp LIBRARIES hmm_coordinator)

hmm_pytest(test_farm_access.py)
hmm_pytest(test_farm_campaigns.py)
hmm_pytest(test_farm_faults.py)
hmm_pytest(test_farm_visited.py)
hmm_pytest(test_campaign_check.py)
