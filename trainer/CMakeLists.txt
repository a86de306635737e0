find_package(nlohmann_json REQUIRED)
find_package(fmt REQUIRED)
find_package(CLI11 REQUIRED)
find_package(Torch REQUIRED)

hmm_library(hmm_trainer examples.cpp recipe.cpp region_report.cpp report.cpp script.cpp train.cpp)
target_link_libraries(hmm_trainer PUBLIC hmm_core PRIVATE nlohmann_json::nlohmann_json)
hmm_plugin(hmm_training hmm_trainer network.cpp)
target_link_libraries(hmm_training PRIVATE torch fmt::fmt)

hmm_program(hmm-train main.cpp)
target_link_libraries(hmm-train PRIVATE hmm_trainer CLI11::CLI11)

# The time goes into LibTorch; optimising its headers only slows the build.
foreach(target hmm_trainer hmm_training hmm-train)
  target_compile_options(${target} PRIVATE -O1)
endforeach()
