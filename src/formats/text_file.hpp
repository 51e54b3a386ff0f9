#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace seisdecon {

/// Turns a text file's bytes into UTF-8 lines without their line ends. Element i is line i + 1.
/// Reads UTF-8, UTF-16 and UTF-32; a line in none of them is taken as Windows-1252. No-break spaces become
/// spaces. `name` starts any message.
std::vector<std::string> decode_lines(std::string_view bytes, std::string_view name);

/// As decode_lines, with another code page, by its iconv name, for the lines that are not Unicode.
std::vector<std::string> decode_lines(std::string_view bytes, std::string_view name, const char* code_page);

/// decode_lines of a file of at most `limit` bytes.
std::vector<std::string> read_lines(const std::string& path, std::uint64_t limit);

bool is_utf8(std::string_view bytes);
/// The start of a user's text, short enough to quote in a message.
std::string excerpt(std::string_view text);

}  // namespace seisdecon
