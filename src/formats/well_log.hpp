#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace seisdecon {

/// The rows of a LAS file in which the logs hold a value that rock can have, from the top down.
struct WellLog {
  std::vector<double> depth;     ///< metres
  std::vector<double> slowness;  ///< seconds per metre
  std::vector<double> density;   ///< kg per cubic metre; empty if the file has no such curve
};

/// Finds the sonic and density curves by their usual names, and converts their units.
/// Throws InputError, with `name` and the line.
WellLog parse_well_log(std::string_view bytes, std::string_view name);
WellLog read_well_log(const std::string& path);

}  // namespace seisdecon
