hmm_test(mesh_test
  SOURCES checks.cpp generate_test.cpp gmsh_test.cpp mesh_file_test.cpp motion_test.cpp property_test.cpp topology_test.cpp
  LIBRARIES hmm_mesh
)
hmm_pytest(test_mesh_files.py)
hmm_pytest(test_mesh_runs.py)
