#include "stages/spectrum_probe.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/fft.hpp"

namespace seisdecon {
namespace {

constexpr std::size_t kProbedTraces = 512;
constexpr std::size_t kSmallestProbe = 256;

std::size_t samples_in_probe(const Survey& survey, const SpectrumProbe::Window& window) {
  if (!window) return survey.samples;
  const double asked = std::ceil((window->second - window->first) / survey.dt) + 2;
  return static_cast<std::size_t>(std::min(asked, static_cast<double>(survey.samples)));
}

}  // namespace

SpectrumProbe::SpectrumProbe(const Survey& survey, const Window& window)
    : window_(window),
      dt_(survey.dt),
      samples_(samples_in_probe(survey, window)),
      meter_(dsp::fast_fft_size(std::max(samples_, kSmallestProbe))) {}

double SpectrumProbe::add(const Gather& gather, std::size_t i, std::span<double> sums) {
  if (!window_) return meter_.add_amplitude(gather.trace(i), sums);
  const auto sample_at = [&](double time, double extra) {
    const double position = std::round((time - gather.start_time(i)) / dt_) + extra;
    return static_cast<std::size_t>(std::clamp(position, 0.0, static_cast<double>(gather.samples())));
  };
  const std::size_t first = sample_at(window_->first, 0);
  const std::size_t end = sample_at(window_->second, 1);
  return end > first ? meter_.add_amplitude(gather.trace(i).subspan(first, end - first), sums) : 0;
}

void SpectrumProbe::add_all(const Gather& gather, std::span<double> sums) {
  for (std::size_t i = 0; i < gather.traces(); ++i) add(gather, i, sums);
}

DesignPass SpectrumProbe::sample_pass() const { return {bins(), kProbedTraces}; }

dsp::SpectrumSummary SpectrumProbe::summarise(std::span<const double> sums, const Settings& settings) const {
  if (const auto summary = dsp::summarise_spectrum(sums, dt_)) return *summary;
  settings.warn(
      "the traces sampled hold no signal to choose values from, so they follow from the sample interval "
      "alone. Give them yourself if other traces are live.");
  const double dominant = 0.1 / dt_;
  return {dominant, {0.1 * dominant, 0.25 * dominant, 2 * dominant, 2.5 * dominant}, 4 / dominant};
}

}  // namespace seisdecon
