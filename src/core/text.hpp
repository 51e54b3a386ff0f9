#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace seisdecon {

std::string_view trim(std::string_view text);
/// Lower-cases ASCII letters and leaves other scripts alone.
std::string lower(std::string_view text);
/// Splits at every separator and trims the parts. Empty parts are kept.
std::vector<std::string> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator);
/// Strips one pair of enclosing quotes, straight or typographic.
std::string_view unquote(std::string_view text);

/// Reads a finite number from the front of `text` and removes it. Accepts a leading plus, the
/// typographic minus and Fortran's `1.5D-3`. Never depends on the locale.
std::optional<double> take_number(std::string_view& text);
/// As take_number, but the number must be all of the trimmed text.
std::optional<double> parse_number(std::string_view text);

/// "Did you mean 'gap'?" if a known name is near, or else "Choose from: ...".
std::string suggest_name(std::string_view unknown, const std::vector<std::string>& known);

/// Breaks text into lines of at most `width` characters, each starting with `indent` spaces.
std::string wrap(std::string_view text, std::size_t indent, std::size_t width = 100);

}  // namespace seisdecon
