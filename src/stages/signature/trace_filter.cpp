#include "stages/signature/trace_filter.hpp"

#include <utility>

namespace seisdecon::signature {

void TraceFilter::set_noise(Noise noise) {
  if (noise.ratios == noise_.ratios) return;
  noise_ = std::move(noise);
  operators_.clear();
  taps_held_ = 0;
  loaded_.reset();
}

const dsp::Taps& TraceFilter::operator_for(const Depths& depths) {
  constexpr double kTailShare = 2e-5;
  constexpr std::size_t kMostTapsHeld = std::size_t{4} << 20;
  if (const auto found = operators_.find(depths); found != operators_.end()) return found->second;
  if (taps_held_ > kMostTapsHeld) {
    operators_.clear();
    taps_held_ = 0;
  }
  dsp::Taps& taps = operators_[depths] = signal_.inverse(depths, noise_, samples_ - 1, kTailShare).taps;
  taps_held_ += taps.values.size();
  return taps;
}

void TraceFilter::apply(const Depths& depths, std::span<float> trace) {
  if (signal_.is_trivial(depths)) return;
  if (loaded_ != depths) {
    const dsp::Taps& taps = operator_for(depths);
    filter_.set_operator(taps.values, taps.zero_lag);
    loaded_ = depths;
  }
  filter_.apply(trace);
}

}  // namespace seisdecon::signature
