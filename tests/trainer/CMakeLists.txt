hmm_test(training_examples_test SOURCES examples_test.cpp region_report_test.cpp LIBRARIES hmm_trainer)
hmm_pytest(test_train.py)
