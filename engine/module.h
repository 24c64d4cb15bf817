#pragma once

#include <dlfcn.h>

#include <stdexcept>
#include <string>

#include "engine/data_directory.h"

namespace cairn {

/// An `extern "C"` function of `lib/cairn/NAME.so`, in a build tree or an installation. Modules
/// (`cairn_add_module`) hold the libraries that are slow to load, so that only the runs which use
/// them pay. A module stays loaded.
template <class Function>
Function* module_function(const std::string& name, const char* symbol) {
  const auto file = data_directory().parent_path().parent_path() / "lib/cairn" / (name + ".so");
  void* library = dlopen(file.c_str(), RTLD_LAZY | RTLD_LOCAL);
  void* function = library != nullptr ? dlsym(library, symbol) : nullptr;
  if (function == nullptr) {
    throw std::runtime_error("cannot load Cairn's " + name + " module: " + dlerror());
  }
  return reinterpret_cast<Function*>(function);
}

}  // namespace cairn
