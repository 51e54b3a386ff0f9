#pragma once

#include <optional>
#include <span>
#include <utility>

#include "dsp/spectrum_meter.hpp"
#include "dsp/spectrum_summary.hpp"
#include "seisdecon/stage.hpp"

namespace seisdecon {

/// Measures amplitude spectra in a design window, and from a sample of them chooses the values that a user
/// left out.
class SpectrumProbe {
 public:
  /// Record times in seconds; with none, the whole trace.
  using Window = std::optional<std::pair<double, double>>;

  SpectrumProbe(const Survey& survey, const Window& window);

  std::size_t bins() const { return meter_.bins(); }
  /// The most samples that the window holds.
  std::size_t samples() const { return samples_; }

  /// Adds trace i's spectrum, scaled to unit energy, to `sums`. Returns its energy in the window.
  double add(const Gather& gather, std::size_t i, std::span<double> sums);
  void add_all(const Gather& gather, std::span<double> sums);

  /// A pass over enough traces to choose values from.
  DesignPass sample_pass() const;
  /// Warns, and assumes a wavelet that suits the sample interval, if the traces showed nothing.
  dsp::SpectrumSummary summarise(std::span<const double> sums, const Settings& settings) const;

 private:
  Window window_;
  double dt_;
  std::size_t samples_;
  dsp::SpectrumMeter meter_;
};

}  // namespace seisdecon
