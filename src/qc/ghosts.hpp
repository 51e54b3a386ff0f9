#pragma once

#include <vector>

#include "qc/trace_sample.hpp"

namespace seisdecon::qc {

/// The delays, in seconds and shortest first, of up to two ghosts whose notches can be seen in the mean
/// spectrum. `reverberation` is the period of one that the traces hold, or 0.
std::vector<double> find_evident_ghosts(const TraceSample& sample, double reverberation);

}  // namespace seisdecon::qc
