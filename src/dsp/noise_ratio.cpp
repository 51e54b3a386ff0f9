#include "dsp/noise_ratio.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dsp/notch_model.hpp"

namespace seisdecon::dsp {

NoiseRatio estimate_noise_ratio(const MeanSpectrum& spectrum) {
  constexpr double kMostCells = 400;
  constexpr double kLargestLogRatio = 40;
  const std::size_t bins = spectrum.power.size();
  const double nyquist = 0.5 / spectrum.dt;
  const double bin_width = nyquist / static_cast<double>(bins - 1);
  // The logarithm of a mean of very few values is biased and wild.
  const SpectrumCells cells(spectrum, std::max(nyquist / kMostCells, bin_width * 4 / spectrum.traces),
                            SpectrumCells::Keep::NoiseFloor);
  const double mean_known =
      std::accumulate(spectrum.known.begin(), spectrum.known.end(), 0.0) / static_cast<double>(bins);

  const NotchModel model(cells, WaveletFamily::Smooth, 2 * mean_known);
  const NotchFit fit = model.fit({});
  NoiseRatio ratio{std::vector<double>(bins), fit.fill};
  for (std::size_t k = 0; k < bins; ++k) {
    const double frequency = static_cast<double>(k) * bin_width;
    ratio.additive[k] = std::exp(
        std::min(model.log_noise(fit, frequency) - model.log_signal(fit, frequency), kLargestLogRatio));
  }
  return ratio;
}

}  // namespace seisdecon::dsp
