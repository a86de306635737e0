#include "hmm/core/system/plugin.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <stdexcept>

namespace hmm {

void* plugin_function(const char* plugin, const char* function) {
  // The program's run path names the folder.
  void* library = dlopen(fmt::format("{}.so", plugin).c_str(), RTLD_LAZY);
  void* address = library == nullptr ? nullptr : dlsym(library, function);
  if (address == nullptr) {
    throw std::runtime_error(
        fmt::format("this installation lacks lib/hmm/{}.so or its LibTorch: {}", plugin, dlerror()));
  }
  return address;
}

}  // namespace hmm
