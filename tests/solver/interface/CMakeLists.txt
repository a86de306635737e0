hmm_test(motion_test SOURCES curvature_test.cpp motion_test.cpp LIBRARIES mesh_checks)
