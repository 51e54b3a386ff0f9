#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "dsp/fft.hpp"

namespace seisdecon::dsp {

/// Linear convolution of traces with one operator through the FFT. Nothing wraps around, a dead trace
/// stays exactly zero, and each trace's bits depend on that trace and the operator alone.
class FftFilter {
 public:
  /// For traces of this length.
  explicit FftFilter(std::size_t samples) : samples_(samples) {}

  /// taps[zero_lag] is the tap at time zero. Shorter operators get smaller, faster transforms.
  void set_operator(std::span<const double> taps, std::size_t zero_lag);

  /// Filters one trace in place.
  void apply(std::span<float> trace);

 private:
  std::size_t samples_;
  std::size_t size_ = 0;
  Spectrum response_;
};

}  // namespace seisdecon::dsp
