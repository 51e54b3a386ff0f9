#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace seisdecon {

/// What the user says about a signature file.
struct SignatureOptions {
  std::optional<double> dt;  ///< seconds
  std::size_t column = 0;    ///< a column of a table or a trace, counted from 1; 0 if not given
  std::string key = "file";  ///< messages advise setting KEY-dt and KEY-column
};

struct SignatureSamples {
  std::vector<double> values;
  double dt = 0;     ///< seconds
  double start = 0;  ///< the time that the file gives its first sample; 0 if it gives none
};

/// Reads a text table, or a trace of a SEG-Y or SU file. The values are finite and not all zero.
/// Throws InputError.
SignatureSamples read_signature(const std::string& path, const SignatureOptions& options);

/// The same from a text file's bytes. `name` starts any message.
SignatureSamples parse_signature(std::string_view bytes, const std::string& name,
                                 const SignatureOptions& options);

}  // namespace seisdecon
