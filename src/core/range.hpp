#pragma once

#include <cstddef>

namespace seisdecon {

/// Consecutive traces, gathers or work units, counted from 0.
struct Range {
  std::size_t first = 0;
  std::size_t count = 0;

  std::size_t end() const { return first + count; }
  bool empty() const { return count == 0; }
  bool operator==(const Range&) const = default;

  /// Share number `part` of `parts` near-equal shares.
  Range share(std::size_t part, std::size_t parts) const {
    const std::size_t begin = count * part / parts;
    return {first + begin, count * (part + 1) / parts - begin};
  }
};

}  // namespace seisdecon
