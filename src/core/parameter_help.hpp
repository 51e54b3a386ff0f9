#pragma once

#include <string>
#include <vector>

#include "seisdecon/parameters.hpp"

namespace seisdecon {

/// What may be written: "time (us, ms, s), above 0ms, or auto".
std::string describe_form(const Parameter& parameter);
/// "above 0ms", "from -1 to 1", or empty where any value will do.
std::string describe_range(const Parameter& parameter);

/// For a terminal. `prefix` goes before each name.
std::string parameters_as_text(const std::vector<Parameter>& parameters, std::string_view prefix);
/// The table in the manual.
std::string parameters_as_markdown(const std::vector<Parameter>& parameters);

}  // namespace seisdecon
