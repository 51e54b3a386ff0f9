#include "io/hdf5/lzf_filter.hpp"

#include <cstring>
#include <span>
#include <vector>

#include "io/hdf5/handle.hpp"

namespace seisdecon::h5 {
namespace {

constexpr H5Z_filter_t kLzfFilter = 32000;

// Each item starts with a byte whose top three bits are 0 for a run of literals, or else the length of a
// copy of earlier output. Returns nothing if the stream is malformed.
std::vector<unsigned char> expand_lzf(std::span<const unsigned char> in) {
  std::vector<unsigned char> out;
  while (!in.empty()) {
    const std::size_t kind = in[0] >> 5;
    const std::size_t low_bits = in[0] & 0x1FU;
    const std::size_t item = kind == 0 ? low_bits + 2 : kind == 7 ? 3 : 2;
    if (item > in.size()) return {};
    if (kind == 0) {
      out.insert(out.end(), in.data() + 1, in.data() + item);
    } else {
      const std::size_t distance = (low_bits << 8 | in[item - 1]) + 1;
      if (distance > out.size()) return {};
      for (std::size_t left = kind + 2 + (kind == 7 ? in[1] : 0); left > 0; --left) {
        out.push_back(out[out.size() - distance]);
      }
    }
    in = in.subspan(item);
  }
  return out;
}

std::size_t apply_lzf(unsigned flags, std::size_t /*count*/, const unsigned* /*values*/, std::size_t bytes,
                      std::size_t* capacity, void** buffer) {
  if ((flags & H5Z_FLAG_REVERSE) == 0) return 0;
  const auto expanded = expand_lzf({static_cast<const unsigned char*>(*buffer), bytes});
  void* larger = expanded.empty() ? nullptr : H5resize_memory(*buffer, expanded.size());
  if (larger == nullptr) return 0;
  *buffer = std::memcpy(larger, expanded.data(), expanded.size());
  return *capacity = expanded.size();
}

}  // namespace

void register_lzf_filter() {
  static constexpr H5Z_class2_t kFilter = {H5Z_CLASS_T_VERS, kLzfFilter, 0,        1, "lzf",
                                           nullptr,          nullptr,    apply_lzf};
  check(H5Zregister(&kFilter), "prepare LZF decompression");
}

}  // namespace seisdecon::h5
