#include "dsp/simd.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/simd.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace seisdecon::dsp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

const char* target_name() { return hwy::TargetName(HWY_TARGET); }

// Magnitudes are compared as integers, where infinity and NaN rank above every finite value.
float peak_kernel(const float* samples, std::size_t count) {
  constexpr std::int32_t kMagnitude = 0x7fffffff;
  const hn::ScalableTag<float> floats;
  const hn::ScalableTag<std::int32_t> words;
  const std::size_t lanes = hn::Lanes(floats);
  auto peaks = hn::Zero(words);
  std::size_t i = 0;
  for (; i + lanes <= count; i += lanes) {
    peaks = hn::Max(peaks,
                    hn::And(hn::BitCast(words, hn::LoadU(floats, samples + i)), hn::Set(words, kMagnitude)));
  }
  std::int32_t peak = hn::GetLane(hn::MaxOfLanes(words, peaks));
  for (; i < count; ++i) peak = std::max(peak, std::bit_cast<std::int32_t>(samples[i]) & kMagnitude);
  return std::bit_cast<float>(peak);
}

}  // namespace seisdecon::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace seisdecon::dsp {

HWY_EXPORT(target_name);
HWY_EXPORT(peak_kernel);

std::string simd_target() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

void for_each_simd_target(const std::function<void()>& body) {
  struct Restore {
    ~Restore() { hwy::SetSupportedTargetsForTest(0); }
  } const restore;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    body();
  }
}

float peak_amplitude(std::span<const float> samples) {
  return HWY_DYNAMIC_DISPATCH(peak_kernel)(samples.data(), samples.size());
}

}  // namespace seisdecon::dsp
#endif
