#include "qc/ghosts.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/ghost_finder.hpp"
#include "qc/figures.hpp"

// The ghost search serves a stage that has been told that there is a ghost. Here nobody has said so, and
// removing one that is not there does harm, so its answers are checked again.
namespace seisdecon::qc {
namespace {

constexpr double kLeastRiseAroundNotch = 1.5;
constexpr double kLargestCombDivisor = 4;
constexpr double kCombTolerance = 0.03;

// The spectrum rises on both sides of the notch, which the edge of a band does not.
bool shows_notch(const dsp::MeanSpectrum& spectrum, double delay) {
  const double notch = 2 * static_cast<double>(spectrum.power.size() - 1) * spectrum.dt / delay;
  const std::vector<double> level = smoothed(spectrum.power, 0.06 * notch);
  const auto at = [&](double share) {
    return level.begin() +
           static_cast<std::ptrdiff_t>(std::min(share * notch, static_cast<double>(level.size() - 1)));
  };
  const double needed = kLeastRiseAroundNotch * *at(1);
  return *std::max_element(at(0.6), at(1) + 1) > needed && *std::max_element(at(1), at(1.4) + 1) > needed;
}

// Every second, third or fourth notch of a reverberation's comb looks like a ghost's series.
bool is_part_of_comb(double delay, double reverberation) {
  const double divisor = std::round(reverberation / delay);
  return divisor >= 1 && divisor <= kLargestCombDivisor &&
         std::abs(divisor * delay / reverberation - 1) < kCombTolerance;
}

}  // namespace

std::vector<double> find_evident_ghosts(const TraceSample& sample, double reverberation) {
  dsp::NotchMeter meter(sample.samples);
  dsp::MeanSpectrum spectrum{sample.dt, 0, std::vector<double>(meter.bins())};
  for (std::size_t i = 0; i < sample.traces(); ++i)
    spectrum.traces += meter.add(sample.trace(i), spectrum.power) ? 1 : 0;
  dsp::GhostSearch search;
  if (reverberation > 0) search.longest = std::min(search.longest, 0.8 * reverberation);
  if (search.longest <= search.shortest) return {};

  std::vector<double> delays;
  for (const dsp::Ghost& ghost : dsp::find_ghosts(spectrum, search)) {
    if (is_part_of_comb(ghost.delay, reverberation)) return {};
    if (shows_notch(spectrum, ghost.delay)) delays.push_back(ghost.delay);
  }
  return delays;
}

}  // namespace seisdecon::qc
