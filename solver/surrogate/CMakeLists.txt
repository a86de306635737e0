find_package(OpenMP REQUIRED COMPONENTS CXX)

# The interface solver without LibTorch, which is all that the scheme needs.
hmm_library(hmm_surrogate network_solver.cpp)
target_link_libraries(hmm_surrogate PUBLIC hmm_core PRIVATE OpenMP::OpenMP_CXX)
# Simd crosses no call into other code, so the warning about its calling convention does not apply.
target_compile_options(hmm_surrogate PRIVATE -Wno-psabi)

# Trained models from TorchScript files.
find_package(Torch REQUIRED)
hmm_library(hmm_model model.cpp)
target_link_libraries(hmm_model PUBLIC hmm_surrogate)
hmm_plugin(hmm_torchscript hmm_model torchscript.cpp)
target_link_libraries(hmm_torchscript PRIVATE torch OpenMP::OpenMP_CXX)
