#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace seisdecon {

struct LasCurve {
  std::string mnemonic;  ///< in lower case
  std::string unit;      ///< in lower case
  std::size_t line = 0;  ///< of its definition
  /// One for each row; NaN for the null value, an empty cell, or text.
  std::vector<double> values;
  /// The first cell that is text. That is no fault in a curve that nobody uses.
  std::size_t text_line = 0;
  std::string text;
};

/// The curves of a Log ASCII Standard file of version 1.2, 2 or 3, wrapped or not. The first is the index.
/// Throws InputError, with `name` and the line.
std::vector<LasCurve> parse_las(std::string_view bytes, std::string_view name);

}  // namespace seisdecon
