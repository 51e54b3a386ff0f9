#include "dsp/mean_spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "dsp/fft.hpp"

namespace seisdecon::dsp {

NotchMeter::NotchMeter(std::size_t samples)
    : meter_(fast_fft_size(std::max<std::size_t>(samples, 16))), taper_(samples, 1), tapered_(samples) {
  const auto ramp = [](std::size_t i, std::size_t length) {
    const double angle = std::numbers::pi * (static_cast<double>(i) + 0.5) / static_cast<double>(length);
    return static_cast<float>(0.5 - 0.5 * std::cos(angle));
  };
  // Records usually start quiet, and a long ramp there would distort the first arrivals.
  const std::size_t start = samples / 50;
  const std::size_t end = samples / 6;
  for (std::size_t i = 0; i < start; ++i) taper_[i] = ramp(i, start);
  for (std::size_t i = 0; i < end; ++i) taper_[samples - 1 - i] = ramp(i, end);
}

bool NotchMeter::add(std::span<const float> trace, std::span<double> sums) {
  for (std::size_t i = 0; i < trace.size(); ++i) tapered_[i] = trace[i] * taper_[i];
  return meter_.add_power(tapered_, sums) > 0;
}

}  // namespace seisdecon::dsp
