#pragma once

#include <functional>
#include <span>
#include <string>

namespace seisdecon::dsp {

/// The instruction set that the kernels run on, such as "AVX2".
std::string simd_target();

/// Calls `body` once for each instruction set that this CPU offers, with the kernels switched to it.
void for_each_simd_target(const std::function<void()>& body);

/// The largest absolute sample: 0 for a dead trace, and not finite if any sample is not.
float peak_amplitude(std::span<const float> samples);

}  // namespace seisdecon::dsp
