#include "dsp/spectrum_meter.hpp"

#include <numeric>

#include "dsp/fft.hpp"

namespace seisdecon::dsp {

double SpectrumMeter::add_power(std::span<const float> trace, std::span<double> sums) {
  return add(trace, sums, false);
}

double SpectrumMeter::add_amplitude(std::span<const float> trace, std::span<double> sums) {
  return add(trace, sums, true);
}

double SpectrumMeter::add(std::span<const float> trace, std::span<double> sums, bool root) const {
  const std::vector<double> signal(trace.begin(), trace.end());
  const double energy = std::inner_product(signal.begin(), signal.end(), signal.begin(), 0.0);
  if (energy == 0) return 0;
  const Spectrum spectrum = forward_fft(signal, size_);
  for (std::size_t k = 0; k < spectrum.size(); ++k) {
    const double power = std::norm(spectrum[k]) / energy;
    sums[k] += root ? std::sqrt(power) : power;
  }
  return energy;
}

}  // namespace seisdecon::dsp
