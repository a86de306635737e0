hmm_test(linear_test SOURCES linear_test.cpp LIBRARIES hmm_linear)
