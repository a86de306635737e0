#pragma once

namespace hmm {

/// The address of the extern "C" `function` in lib/hmm/<plugin>.so, which is loaded on first use and then stays.
/// LibTorch is kept in such files: it takes up to a second to start, and most questions and refusals need none.
void* plugin_function(const char* plugin, const char* function);

}  // namespace hmm

#define HMM_PLUGIN_FUNCTION(plugin, function) \
  reinterpret_cast<decltype(&(function))>(hmm::plugin_function(plugin, #function))
