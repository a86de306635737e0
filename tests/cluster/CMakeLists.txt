hmm_test(journal_test SOURCES journal_test.cpp LIBRARIES hmm_coordinator)

hmm_pytest(test_write_errors.py)
hmm_pytest(test_locks.py)
hmm_pytest(test_cores.py)
hmm_pytest(test_signals.py)
hmm_pytest(test_addresses.py)
hmm_pytest(test_host_names.py)
hmm_pytest(test_deploy_files.py)
