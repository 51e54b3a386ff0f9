#include "formats/text_file.hpp"

#include <fmt/core.h>

#include "core/file.hpp"
#include "seisdecon/error.hpp"

namespace seisdecon {

std::vector<std::string> decode_lines(std::string_view bytes, std::string_view name) {
  if (bytes.find('\0') != std::string_view::npos) {
    throw InputError(fmt::format("{}: it is not a text file. Check the path.", name));
  }
  std::vector<std::string> lines;
  while (!bytes.empty()) {
    const std::size_t end = std::min(bytes.find_first_of("\r\n"), bytes.size());
    lines.emplace_back(bytes.substr(0, end));
    bytes.remove_prefix(std::min(bytes.size(), end + (bytes.substr(end).starts_with("\r\n") ? 2 : 1)));
  }
  return lines;
}

std::vector<std::string> read_lines(const std::string& path, std::uint64_t limit) {
  return decode_lines(read_whole_file(path, limit), path);
}

}  // namespace seisdecon
