#include "dsp/noise_ratio.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dsp/notch_model.hpp"

namespace seisdecon::dsp {

namespace {

// Of the power, the share that `ratio` does not credit to the signal.
double noise_share(const MeanSpectrum& spectrum, const NoiseRatio& ratio) {
  double noise = 0;
  for (std::size_t k = 0; k < spectrum.power.size(); ++k) {
    const double rho = ratio.additive[k] + ratio.fill;
    noise += spectrum.power[k] * rho / (spectrum.known[k] + rho);
  }
  return noise / std::accumulate(spectrum.power.begin(), spectrum.power.end(), 0.0);
}

}  // namespace

NoiseRatio estimate_noise_ratio(const MeanSpectrum& spectrum) {
  constexpr double kMostCells = 400;
  constexpr double kLargestLogRatio = 40;
  constexpr double kClearlyBetter = 10;  // in chi-squared
  const std::size_t bins = spectrum.power.size();
  const double nyquist = 0.5 / spectrum.dt;
  const double bin_width = nyquist / static_cast<double>(bins - 1);
  // The logarithm of a mean of very few values is biased and wild.
  const double width = std::max(nyquist / kMostCells, bin_width * 4 / spectrum.traces);
  const SpectrumCells cells(spectrum, width, SpectrumCells::Keep::NoiseFloor);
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
  const SpectrumCells plain({spectrum.dt, spectrum.traces, spectrum.power, {}}, width,
                            SpectrumCells::Keep::NoiseFloor);
  const NotchFit without = NotchModel(plain, WaveletFamily::Smooth, 1).fit({});
  const bool notches_seen = fit.cost + kClearlyBetter < without.cost;
  ratio.notches_missing = !notches_seen && noise_share(spectrum, ratio) > 0.3;
  return ratio;
}

}  // namespace seisdecon::dsp
