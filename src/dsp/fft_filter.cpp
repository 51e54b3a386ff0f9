// One trace fills the lanes of a LaneFft as it lies in memory: with W lanes, row j holds samples jW to
// jW + W - 1, and the transform's variable y is x^W. Each bin is then a polynomial in x of W terms, modulo
// x^W - root. Multiplying those directly costs no more than finishing the transform across the lanes.
#include "dsp/fft_filter.hpp"

#include <algorithm>
#include <stdexcept>

#include "dsp/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/fft_filter.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace seisdecon::dsp::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, kMostLanes> kBin;
constexpr std::size_t kTerms = hn::MaxLanes(kBin);

// For each bin h of the operator: the real parts of root x h and of h, then the imaginary parts. Read from
// m places before h, that is h x^m with the terms that pass x^W brought round.
void tabulate_response_kernel(const float* spectrum, std::span<const std::complex<float>> roots,
                              float* table) {
  for (std::size_t bin = 0; bin < roots.size(); ++bin, table += 4 * kTerms) {
    const auto re = hn::Load(kBin, spectrum + bin * kTerms);
    const auto im = hn::Load(kBin, spectrum + (roots.size() + bin) * kTerms);
    const auto root_re = hn::Set(kBin, roots[bin].real());
    const auto root_im = hn::Set(kBin, roots[bin].imag());
    hn::Store(hn::NegMulAdd(im, root_im, hn::Mul(re, root_re)), kBin, table);
    hn::Store(re, kBin, table + kTerms);
    hn::Store(hn::MulAdd(im, root_re, hn::Mul(re, root_im)), kBin, table + 2 * kTerms);
    hn::Store(im, kBin, table + 3 * kTerms);
  }
}

void multiply_bins_kernel(const float* table, std::size_t bins, float* re) {
  float* im = re + bins * kTerms;
  for (std::size_t bin = 0; bin < bins; ++bin, table += 4 * kTerms, re += kTerms, im += kTerms) {
    auto re_re = hn::Zero(kBin);
    auto re_im = re_re;
    auto im_re = re_re;
    auto im_im = re_re;
#pragma GCC unroll 8
    for (std::size_t m = 0; m < kTerms; ++m) {
      const auto shifted_re = hn::LoadU(kBin, table + kTerms - m);
      const auto shifted_im = hn::LoadU(kBin, table + 3 * kTerms - m);
      const auto term_re = hn::Set(kBin, re[m]);
      const auto term_im = hn::Set(kBin, im[m]);
      re_re = hn::MulAdd(term_re, shifted_re, re_re);
      re_im = hn::MulAdd(term_re, shifted_im, re_im);
      im_re = hn::MulAdd(term_im, shifted_re, im_re);
      im_im = hn::MulAdd(term_im, shifted_im, im_im);
    }
    hn::Store(hn::Sub(re_re, im_im), kBin, re);
    hn::Store(hn::Add(re_im, im_re), kBin, im);
  }
}

}  // namespace
}  // namespace seisdecon::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace seisdecon::dsp {

HWY_EXPORT(tabulate_response_kernel);
HWY_EXPORT(multiply_bins_kernel);

void FftFilter::choose_transform(std::size_t minimum_size) {
  const std::size_t lanes = lane_count();
  const std::size_t rows = LaneFft::fitting_rows((minimum_size + lanes - 1) / lanes);
  auto found = std::find_if(transforms_.begin(), transforms_.end(),
                            [&](const LaneFft& transform) { return transform.rows() == rows; });
  if (found == transforms_.end()) found = transforms_.emplace(found, rows);
  std::iter_swap(transforms_.begin(), found);
  work_.resize(rows * lanes);
  response_.resize(2 * work_.size());
}

void FftFilter::set_operator(std::span<const double> taps, std::size_t zero_lag) {
  if (zero_lag >= taps.size()) throw std::logic_error("an operator must hold its time zero");
  // Taps further out than the trace is long cannot reach the output.
  const std::size_t before = std::min(zero_lag, samples_ - 1);
  const std::size_t after = std::min(taps.size() - 1 - zero_lag, samples_ - 1);
  taps = taps.subspan(zero_lag - before, before + 1 + after);
  reach_ = reach_of(taps, before);
  choose_transform(samples_ + static_cast<std::size_t>(std::max(-reach_.first, reach_.last)));

  const LaneFft& transform = transforms_.front();
  const double scale = unit_scale(peak_amplitude(taps));
  gain_ = 1 / scale;
  const double factor = scale / static_cast<double>(transform.roots().size());
  const double* const at_zero = &taps[before];
  float* const start = work_.data();
  float* const end = start + work_.size();
  std::fill(start, end, 0.0F);
  for (std::ptrdiff_t lag = reach_.first; lag < 0; ++lag)
    end[lag] = static_cast<float>(-factor * at_zero[lag]);
  for (std::ptrdiff_t lag = 0; lag <= reach_.last; ++lag)
    start[lag] = static_cast<float>(factor * at_zero[lag]);
  transform.forward(start);
  HWY_DYNAMIC_DISPATCH(tabulate_response_kernel)(start, transform.roots(), response_.data());
}

void FftFilter::apply(std::span<float> trace) {
  if (transforms_.empty() || trace.size() > samples_) throw std::logic_error("the filter does not fit");
  const float peak = peak_amplitude(trace);
  if (peak == 0) return;
  const double scale = unit_scale(peak);
  silence_.find(trace, reach_);
  scale_samples(trace, scale, work_);
  std::fill(work_.begin() + std::ssize(trace), work_.end(), 0.0F);

  const LaneFft& transform = transforms_.front();
  transform.forward(work_.data());
  HWY_DYNAMIC_DISPATCH(multiply_bins_kernel)(response_.data(), transform.roots().size(), work_.data());
  transform.inverse(work_.data());

  scale_samples(std::span(work_).first(trace.size()), gain_ / scale, trace);
  silence_.restore(trace);
}

}  // namespace seisdecon::dsp
#endif
