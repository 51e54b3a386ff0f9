#include "fma_peak.hpp"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fma_peak.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace seisdecon::benchmark::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

double multiply_and_add_kernel(std::size_t rounds) {
  constexpr std::size_t kChains = 12;  // more than latency x pipes, and they fit 16 registers
  const hn::ScalableTag<float> floats;
  // Volatile, so that the compiler can neither work out the result nor drop it.
  volatile float opaque = 0.5F;
  const auto half = hn::Set(floats, opaque);
  std::array<hn::Vec<decltype(floats)>, kChains> chains;
  for (auto& chain : chains) chain = hn::Set(floats, opaque);
  for (std::size_t round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (auto& chain : chains) chain = hn::MulAdd(chain, half, half);
  }
  for (const auto& chain : chains) opaque = hn::GetLane(hn::SumOfLanes(floats, chain));
  return static_cast<double>(2 * rounds * kChains * hn::Lanes(floats));
}

}  // namespace seisdecon::benchmark::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace seisdecon::benchmark {

HWY_EXPORT(multiply_and_add_kernel);

double multiply_and_add(std::size_t rounds) { return HWY_DYNAMIC_DISPATCH(multiply_and_add_kernel)(rounds); }

}  // namespace seisdecon::benchmark
#endif
