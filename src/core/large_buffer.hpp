#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>

namespace seisdecon {

struct FreeBytes {
  void operator()(std::byte* bytes) const { std::free(bytes); }
};
using LargeBuffer = std::unique_ptr<std::byte, FreeBytes>;

/// On huge pages where the system has them. Uninitialised, so that pages which are never used cost nothing.
LargeBuffer allocate_large_buffer(std::size_t bytes);

}  // namespace seisdecon
