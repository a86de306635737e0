hmm_test(remesh_test SOURCES property_test.cpp topology_test.cpp LIBRARIES mesh_checks)
hmm_pytest(test_mesh_runs.py)
