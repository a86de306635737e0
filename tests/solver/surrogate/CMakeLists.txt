hmm_test(constraints_test SOURCES constraints_test.cpp LIBRARIES hmm_surrogate)

find_package(OpenMP REQUIRED COMPONENTS CXX)
hmm_test(model_test SOURCES model_test.cpp LIBRARIES hmm_model OpenMP::OpenMP_CXX)
hmm_test(held_out_test SOURCES held_out_test.cpp LIBRARIES hmm_model)
