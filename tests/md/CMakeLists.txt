find_package(hwy REQUIRED)

add_library(md_experiments STATIC experiments.cpp)
target_link_libraries(md_experiments PUBLIC hmm_md hwy::hwy)

hmm_test(md_test
  SOURCES active_zone_test.cpp any_mixture_test.cpp dynamics_test.cpp forces_test.cpp riemann_test.cpp slab_test.cpp
  LIBRARIES md_experiments)
hmm_pytest(test_probe_md.py)
