#include "core/large_buffer.hpp"

#include <sys/mman.h>

#include <new>

namespace seisdecon {

LargeBuffer allocate_large_buffer(std::size_t bytes) {
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  const std::size_t rounded = (bytes / kHugePage + 1) * kHugePage;
  LargeBuffer buffer(static_cast<std::byte*>(std::aligned_alloc(kHugePage, rounded)));
  if (!buffer) throw std::bad_alloc();
  ::madvise(buffer.get(), rounded, MADV_HUGEPAGE);  // only advice: small pages serve too
  return buffer;
}

}  // namespace seisdecon
