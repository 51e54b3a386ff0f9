#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/range.hpp"

namespace seisdecon {

struct GatherTable {
  std::vector<std::int64_t> start;  ///< each gather's first trace, then the trace count
  std::vector<std::int64_t> key;

  std::size_t size() const { return key.size(); }
  Range traces_of(std::size_t gather) const {
    return {static_cast<std::size_t>(start[gather]),
            static_cast<std::size_t>(start[gather + 1] - start[gather])};
  }
  std::size_t gather_of(std::size_t trace) const {
    const auto after = std::upper_bound(start.begin(), start.end(), static_cast<std::int64_t>(trace));
    return static_cast<std::size_t>(after - start.begin()) - 1;
  }
};

/// Everything about a trace file but its samples and header values.
struct SourceInfo {
  std::string name;  ///< for messages: the path
  std::size_t traces = 0;
  std::size_t samples = 0;
  double dt = 0;  ///< seconds
  double t0 = 0;  ///< record time of the first trace's first sample, in seconds
  bool start_times_vary = false;
  double metres_per_unit = 1;
  GatherTable gathers;               ///< at least one gather, and none is empty
  std::string gather_key;            ///< the header words that the gathers follow; may be empty
  std::vector<std::string> headers;  ///< the numeric header words in use
  std::string history = "[]";        ///< a JSON array, one object per step
};

/// Traces that any rank may read at any place, on its own. A failed read throws RunError.
class TraceSource {
 public:
  virtual ~TraceSource() = default;

  virtual const SourceInfo& info() const = 0;

  /// Fills `samples`, trace after trace.
  virtual void read(Range traces, std::span<float> samples) = 0;
  /// One value per trace, as stored; zeros for a word that is not in use.
  virtual void read_header(std::string_view name, Range traces, std::span<double> values) = 0;
  /// The record time of each trace's first sample, in seconds.
  virtual void read_start_times(Range /*traces*/, std::span<double> seconds) {
    std::fill(seconds.begin(), seconds.end(), info().t0);
  }
};

}  // namespace seisdecon
