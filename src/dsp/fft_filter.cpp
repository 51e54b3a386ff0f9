#include "dsp/fft_filter.hpp"

#include <algorithm>

namespace seisdecon::dsp {

void FftFilter::set_operator(std::span<const double> taps, std::size_t zero_lag) {
  // Taps further out than the trace is long cannot reach the output.
  const std::size_t before = std::min(zero_lag, samples_ - 1);
  const std::size_t after = std::min(taps.size() - 1 - zero_lag, samples_ - 1);
  size_ = fast_fft_size(samples_ + std::max(before, after));
  std::vector<double> wrapped(size_);
  for (std::size_t i = 0; i <= before + after; ++i)
    wrapped[(size_ + i - before) % size_] += taps[zero_lag - before + i];
  response_ = forward_fft(wrapped, size_);
}

void FftFilter::apply(std::span<float> trace) {
  Spectrum spectrum = forward_fft(std::vector<double>(trace.begin(), trace.end()), size_);
  for (std::size_t k = 0; k < spectrum.size(); ++k) spectrum[k] *= response_[k];
  const std::vector<double> filtered = inverse_fft(spectrum);
  for (std::size_t i = 0; i < trace.size(); ++i) trace[i] = static_cast<float>(filtered[i]);
}

}  // namespace seisdecon::dsp
