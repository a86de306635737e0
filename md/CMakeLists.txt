find_package(hwy REQUIRED)
find_package(Threads REQUIRED)

hmm_library(hmm_md
  active_zone.cpp
  all_pairs.cpp
  cluster_sort.cpp
  clusters.cpp
  crystal_order.cpp
  dynamics.cpp
  estimate.cpp
  force_field.cpp
  interface_meter.cpp
  layout.cpp
  motion.cpp
  pair_forces.cpp
  pair_list.cpp
  pair_stress.cpp
  preparation.cpp
  profile.cpp
  riemann_run.cpp
  side_by_side.cpp
  slab.cpp
  tail_correction.cpp
  tail_tension.cpp
  trajectory.cpp
)
target_link_libraries(hmm_md PUBLIC hmm_core PRIVATE hwy::hwy Threads::Threads)
