#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace seisdecon {

/// Turns a text file's bytes into UTF-8 lines without their line ends. Element i is line i + 1.
/// `name` starts any message.
std::vector<std::string> decode_lines(std::string_view bytes, std::string_view name);

/// decode_lines of a file of at most `limit` bytes.
std::vector<std::string> read_lines(const std::string& path, std::uint64_t limit);

}  // namespace seisdecon
