#include "dsp/levinson.hpp"

#include <algorithm>

#include "core/aligned.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/levinson.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace seisdecon::dsp::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

// With four, an operator of 500 taps still fits the first-level cache.
constexpr hn::CappedTag<double, 4> kSystems;
constexpr std::size_t kCount = hn::MaxLanes(kSystems);
using Terms = hn::Vec<decltype(kSystems)>;

// One sequence for each lane.
struct Sequences {
  double* data;

  HWY_INLINE Terms operator[](std::size_t i) const { return hn::Load(kSystems, data + i * kCount); }
  HWY_INLINE void set(std::size_t i, Terms terms) const { hn::Store(terms, kSystems, data + i * kCount); }
  double& at(std::size_t i, std::size_t lane) const { return data[i * kCount + lane]; }
};

// Raises the spiking operator `a` to `order`. Returns its misfit at the next lag, which is summed in the same
// sweep because the sweep is bound by loads.
HWY_INLINE Terms raise_order(Sequences a, Sequences r, std::size_t order, Terms reflection) {
  const auto update_pair = [&](std::size_t j, Terms& low_sum, Terms& high_sum) HWY_ATTR {
    const Terms low = a[j];
    const Terms high = a[order - j];
    const Terms new_low = hn::MulAdd(reflection, high, low);
    const Terms new_high = hn::MulAdd(reflection, low, high);
    a.set(j, new_low);
    a.set(order - j, new_high);
    low_sum = hn::MulAdd(new_low, r[order + 1 - j], low_sum);
    high_sum = hn::MulAdd(new_high, r[j + 1], high_sum);
  };
  Terms sum0 = hn::Zero(kSystems);
  Terms sum1 = sum0;
  Terms sum2 = sum0;
  Terms sum3 = sum0;
  Terms sum4 = sum0;
  Terms sum5 = sum0;
  const std::size_t pairs = (order + 1) / 2;
  std::size_t j = 0;
  for (; j + 3 <= pairs; j += 3) {
    update_pair(j, sum0, sum1);
    update_pair(j + 1, sum2, sum3);
    update_pair(j + 2, sum4, sum5);
  }
  if (j < pairs) update_pair(j++, sum0, sum1);
  if (j < pairs) update_pair(j++, sum2, sum3);
  if (order % 2 == 0) {
    a.set(j, hn::MulAdd(reflection, a[j], a[j]));
    sum4 = hn::MulAdd(a[j], r[j + 1], sum4);
  }
  return hn::Add(hn::Add(hn::Add(sum0, sum1), hn::Add(sum2, sum3)), hn::Add(sum4, sum5));
}

// Levinson's recursion for the spiking operator of `length` taps. Returns its error power.
Terms solve_spiking(Sequences r, std::size_t length, Sequences a) {
  a.set(0, hn::Set(kSystems, 1));
  Terms error = r[0];
  Terms misfit = r[1];
  for (std::size_t order = 1; order < length; ++order) {
    const Terms reflection = hn::Neg(hn::Div(misfit, error));
    error = hn::MulAdd(reflection, misfit, error);
    misfit = raise_order(a, r, order, reflection);
  }
  return error;
}

// Turns the filter h that predicts gap - 1 samples ahead into the one for `gap`, which is much cheaper than
// a recursion for a general right side. Moving h one tap earlier and taking out what its first tap did
// satisfies every equation but the last; the reversed spiking operator changes that one alone.
void widen_gap(Sequences r, Sequences a, Terms error, std::size_t length, std::size_t gap, Sequences h) {
  const std::size_t last = length - 1;
  const Terms first_tap = h[0];
  Terms misfit = r[gap + last];
  for (std::size_t j = 0; j < last; ++j) {
    const Terms tap = hn::NegMulAdd(first_tap, a[j + 1], h[j + 1]);
    h.set(j, tap);
    misfit = hn::NegMulAdd(tap, r[last - j], misfit);
  }
  h.set(last, hn::Zero(kSystems));
  const Terms weight = hn::Div(misfit, error);
  for (std::size_t j = 0; j <= last; ++j) h.set(j, hn::MulAdd(weight, a[last - j], h[j]));
}

void prediction_errors_kernel(const double* correlations, std::span<const std::size_t> gaps,
                              const PredictionShape& shape, double* operators) {
  // Below this, rounding could make the equations singular.
  constexpr double kLeastPrewhitening = 1e-10;
  const std::size_t lags = shape.lags;
  AlignedVector<double> memory((lags + 2 * shape.length) * kCount);
  const Sequences r{memory.data()};
  const Sequences a{r.data + lags * kCount};
  const Sequences h{a.data + shape.length * kCount};
  for (std::size_t first = 0; first < gaps.size(); first += kCount) {
    const auto own_gaps = gaps.subspan(first, std::min(kCount, gaps.size() - first));
    std::fill(memory.begin(), memory.end(), 0.0);
    for (std::size_t lane = 0; lane < own_gaps.size(); ++lane) {
      for (std::size_t k = 0; k < lags; ++k) r.at(k, lane) = correlations[(first + lane) * lags + k];
    }
    const Terms one = hn::Set(kSystems, 1);
    const Terms raised =
        hn::Mul(r[0], hn::Set(kSystems, 1 + std::max(shape.prewhitening, kLeastPrewhitening)));
    r.set(0, hn::IfThenElse(hn::Gt(raised, hn::Zero(kSystems)), raised, one));

    const Terms error = solve_spiking(r, shape.length, a);
    h.set(0, one);
    const std::size_t widest = *std::max_element(own_gaps.begin(), own_gaps.end());
    for (std::size_t gap = 1; gap <= widest; ++gap) {
      widen_gap(r, a, error, shape.length, gap, h);
      for (std::size_t lane = 0; lane < own_gaps.size(); ++lane) {
        if (own_gaps[lane] != gap) continue;
        double* const taps = operators + (first + lane) * lags;
        std::fill_n(taps, lags, 0.0);
        taps[0] = 1;
        for (std::size_t k = 0; k < shape.length; ++k) taps[gap + k] -= h.at(k, lane);
      }
    }
  }
}

}  // namespace
}  // namespace seisdecon::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace seisdecon::dsp {

HWY_EXPORT(prediction_errors_kernel);

void design_prediction_errors(std::span<const double> correlations, std::span<const std::size_t> gaps,
                              const PredictionShape& shape, std::span<double> operators) {
  HWY_DYNAMIC_DISPATCH(prediction_errors_kernel)(correlations.data(), gaps, shape, operators.data());
}

}  // namespace seisdecon::dsp
#endif
