hmm_test(state_grid_test SOURCES state_grid_test.cpp LIBRARIES hmm_output)
