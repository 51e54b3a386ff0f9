#include "dsp/ghost_finder.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "dsp/notch_model.hpp"

namespace seisdecon::dsp {
namespace {

class GhostFinder {
 public:
  GhostFinder(const MeanSpectrum& spectrum, const GhostSearch& search)
      : search_(search), cells_(spectrum, 1 / (8 * search.longest)), top_(top_of_band()) {}

  NotchFit find() const {
    NotchFit best = add_ghosts(WaveletFamily::Smooth, {}, search_.longest);
    // A notch above the band leaves only a gentle bend in it. That is evidence if the wavelet follows a
    // formula, so formulas are tried, and believed where nothing but scatter is left over.
    const auto cells = static_cast<double>(cells_.cells().size());
    double to_match = cells + 2.5 * std::sqrt(2 * cells);
    for (const WaveletFamily family : {WaveletFamily::Rosa, WaveletFamily::Ricker}) {
      const NotchFit simpler = add_ghosts(family, best.delays, std::min(search_.longest, 2 / top_));
      if (!(simpler.misfit <= to_match)) break;
      if (credible(simpler, family)) best = simpler;
      to_match = simpler.misfit + 10;
    }
    return best;
  }

 private:
  // The highest frequency that stands clear of the floor.
  double top_of_band() const {
    double top = cells_.centroid();
    for (const SpectrumCell& cell : cells_.cells()) {
      if (cell.log_power > std::max(cells_.quantile(0.1) + 0.7 + 3 * cell.deviation, -12.0))
        top = std::max(top, cell.frequency);
    }
    return top;
  }

  bool in_range(const NotchFit& fit) const {
    return std::all_of(fit.delays.begin(), fit.delays.end(), [&](double delay) {
      return delay >= 0.97 * search_.shortest && delay <= 1.03 * search_.longest;
    });
  }

  // Whether the spectrum rises again after a notch. If not, that may be just the end of the band.
  bool recovers_after(double notch) const {
    const SpectrumCell* deepest = nullptr;
    double rise = 0;
    for (const SpectrumCell& cell : cells_.cells()) {
      if (cell.frequency < notch - cells_.width() || cell.frequency > 1.6 * notch) continue;
      if (deepest == nullptr ||
          (cell.frequency < notch + cells_.width() && cell.log_power < deepest->log_power))
        deepest = &cell;
      rise = std::max(rise, cell.log_power - deepest->log_power - 3 * cell.deviation);
    }
    return rise > 0.2;
  }

  bool credible(const NotchFit& fit, WaveletFamily family) const {
    for (std::size_t g = 0; g < fit.delays.size(); ++g) {
      if (!(fit.uncertainties[g] < 0.08 * fit.delays[g])) return false;
      if (family == WaveletFamily::Smooth && !recovers_after(1 / fit.delays[g])) return false;
    }
    return fit.delays.empty() || (in_range(fit) && fit.fill < 0.7);
  }

  // The best fit with one more ghost, from starts close enough together that one lies in every valley.
  std::optional<NotchFit> scan(const NotchModel& model, const NotchFit& from, double longest) const {
    std::optional<NotchFit> best;
    std::vector<double> delays = from.delays;
    delays.push_back(search_.shortest * 1.1);
    while (delays.back() < longest) {
      NotchFit trial = model.fit(delays, from.log_noise, NotchModel::Effort::Rough);
      if (in_range(trial) && (!best || trial.cost < best->cost)) best = std::move(trial);
      delays.back() += std::min(0.25 * delays.back(), 0.4 / top_);
    }
    if (!best) return best;
    return model.fit(best->delays);
  }

  // Adds ghosts for as long as each explains far more than chance would.
  NotchFit add_ghosts(WaveletFamily family, const std::vector<double>& delays, double longest) const {
    const NotchModel model(cells_, family, family == WaveletFamily::Smooth ? 1 : 0.02, search_.reflection);
    NotchFit latest = model.fit(delays);
    NotchFit accepted = latest;
    while (latest.delays.size() < search_.most) {
      std::optional<NotchFit> richer = scan(model, latest, longest);
      if (!richer) break;
      const double scatter = std::max(1.0, richer->misfit / static_cast<double>(cells_.cells().size()));
      if (!(latest.cost - richer->cost > 25 * scatter)) break;
      latest = std::move(*richer);
      if (credible(latest, family)) {
        accepted = latest;
      } else if (latest.delays.size() == 2) {
        // One of the two may only be shaping the band's edge.
      }
    }
    return accepted;
  }

  GhostSearch search_;
  SpectrumCells cells_;
  double top_;
};

}  // namespace

std::vector<Ghost> find_ghosts(const MeanSpectrum& spectrum, const GhostSearch& search) {
  constexpr std::size_t kFewestBins = 32;
  if (spectrum.traces == 0 || spectrum.power.size() < kFewestBins || search.reflection == 0) return {};
  const NotchFit fit = GhostFinder(spectrum, search).find();
  std::vector<Ghost> ghosts;
  for (std::size_t g = 0; g < fit.delays.size(); ++g) ghosts.push_back({fit.delays[g], fit.uncertainties[g]});
  std::sort(ghosts.begin(), ghosts.end(), [](const Ghost& a, const Ghost& b) { return a.delay < b.delay; });
  return ghosts;
}

}  // namespace seisdecon::dsp
