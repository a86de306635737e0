hmm_test(output_test SOURCES checkpoint_test.cpp state_grid_test.cpp LIBRARIES hmm_output)
