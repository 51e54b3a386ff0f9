#include "engine/plugins.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <set>

#include "core/file.hpp"
#include "core/registry.hpp"

namespace seisdecon {

Parameter plugin_parameter() {
  return Parameter("plugin", Kind::InputFile, "A shared library of further stages.").repeatable();
}

void load_plugin(const std::string& path) {
  static std::set<void*> loaded;
  const File readable(path, File::Mode::Read);
  const std::size_t stages_before = stage_names().size();

  // With no slash in the name, dlopen would search the system's folders instead of this one.
  const std::string location = path.find('/') == std::string::npos ? "./" + path : path;
  void* library = ::dlopen(location.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) {
    throw InputError(
        fmt::format("{}: cannot load the plug-in: {}. Rebuild it against seisdecon {}, linking every "
                    "library that it uses.",
                    path, ::dlerror(), kVersion));
  }
  if (loaded.contains(library)) return;
  if (const auto problems = take_registration_problems(); !problems.empty()) {
    throw InputError(fmt::format("{}: cannot use the plug-in: {}", path, problems.front()));
  }
  if (stage_names().size() == stages_before) {
    throw InputError(
        fmt::format("{}: the plug-in registers no stage. Add the line SEISDECON_STAGE(YourClass); to "
                    "its source.",
                    path));
  }
  loaded.insert(library);
}

}  // namespace seisdecon
