#pragma once

#include <vector>

#include "formats/segy/trace_fit.hpp"

namespace seisdecon::segy {

/// Every reading of a SEG-Y file header that writers are known to mean, the likeliest first; at least one.
/// `header` lies `label` bytes into the file. Throws InputError if it claims sizes above the limits.
std::vector<Frame> segy_frames(const File& file, const Bytes& header, std::size_t label, ByteOrder order,
                               const NumberType& format);

/// Throws InputError if traces differ in their number of extension headers.
void refuse_varying_extensions(const File& file, const Frame& frame);

}  // namespace seisdecon::segy
