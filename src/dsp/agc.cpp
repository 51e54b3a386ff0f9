#include "dsp/agc.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace seisdecon::dsp {

Agc::Agc(std::size_t samples, std::size_t half) : half_(std::min(half, samples)) {
  const std::size_t window = 2 * half_ + 1;
  energies_.resize((samples + window - 1) / window * window);
  squares_.resize(energies_.size() + window);
  for (std::size_t i = 0; i < samples; ++i) {
    counts_.push_back(static_cast<double>(std::min(i, half_) + 1 + std::min(samples - 1 - i, half_)));
  }
}

void Agc::apply(std::span<float> trace) {
  for (std::size_t i = 0; i < trace.size(); ++i)
    squares_[half_ + i] = static_cast<double>(trace[i]) * trace[i];

  // A running sum would keep the rounding error of a loud arrival after it has left the window. Cut into
  // blocks of one window's length, every window is the end of one block plus the start of the next.
  const std::size_t window = 2 * half_ + 1;
  for (std::size_t block = 0; block < energies_.size(); block += window) {
    double sum = 0;
    for (std::size_t i = block + window; i-- > block;) energies_[i] = sum += squares_[i];
    sum = 0;
    for (std::size_t i = block + 1; i < block + window; ++i) energies_[i] += sum += squares_[i + window - 1];
  }

  constexpr double kTiny = std::numeric_limits<double>::min();  // turns 0 / 0 into 0
  for (std::size_t i = 0; i < trace.size(); ++i) {
    trace[i] = static_cast<float>(trace[i] / std::sqrt(energies_[i] / counts_[i] + kTiny));
  }
}

}  // namespace seisdecon::dsp
