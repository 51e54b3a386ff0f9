#include "dsp/mean_spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "dsp/fft.hpp"
#include "dsp/simd.hpp"

namespace seisdecon::dsp {

NotchMeter::NotchMeter(std::size_t samples)
    : meter_(fast_fft_size(std::max<std::size_t>(samples, 16))), ramp_(samples / 6), tapered_(samples) {
  for (std::size_t i = 0; i < ramp_.size(); ++i) {
    const double angle =
        std::numbers::pi * (static_cast<double>(i) + 0.5) / static_cast<double>(ramp_.size());
    ramp_[i] = static_cast<float>(0.5 - 0.5 * std::cos(angle));
  }
}

bool NotchMeter::add(std::span<const float> trace, std::span<double> sums) {
  // A record that starts quiet needs little taper there, and a long one would distort its first arrivals.
  constexpr float kQuiet = 0.02F;
  constexpr std::size_t kQuietStride = 8;
  const float opening = peak_amplitude(trace.first(std::min<std::size_t>(trace.size(), 4)));
  const std::size_t stride = opening < kQuiet * peak_amplitude(trace) ? kQuietStride : 1;
  std::copy(trace.begin(), trace.end(), tapered_.begin());
  for (std::size_t i = 0; i * stride < ramp_.size(); ++i) tapered_[i] *= ramp_[i * stride];
  for (std::size_t i = 0; i < ramp_.size(); ++i) tapered_[trace.size() - 1 - i] *= ramp_[i];
  return meter_.add_power(tapered_, sums) > 0;
}

}  // namespace seisdecon::dsp
