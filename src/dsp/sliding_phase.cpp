// Cut a trace into blocks as long as the window. Every window is then the tail of one block plus the head of
// the next, and both are running sums that start at the boundary between them. Traces are laid end to end
// with zeros between, and each vector lane takes its own run of whole blocks.
#include "dsp/sliding_phase.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numbers>

#include "dsp/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/sliding_phase.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

#ifndef SEISDECON_SLIDING_PHASE_SHARED
#define SEISDECON_SLIDING_PHASE_SHARED
namespace seisdecon::dsp {

// Terms go in pairs. For each row of a block, each of the two has the cosine and sine that turn a sample to
// the boundary, then the weighted cosine and sine that turn the sum to the window's centre.
constexpr std::size_t kPhaseTableRow = 8;
// The real and imaginary tail sums of a pair of terms.
constexpr std::size_t kPhaseTailRow = 4;

// A row is one float for each lane.
struct PhaseBlocks {
  const float* rows;  // (blocks + 1) x window rows of samples
  float* sums;        // blocks x window rows
  float* tails;       // 2 x window x kPhaseTailRow rows of scratch
  std::size_t blocks;
  std::size_t window;
};

}  // namespace seisdecon::dsp
#endif

HWY_BEFORE_NAMESPACE();
namespace seisdecon::dsp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using PhaseTag = hn::ScalableTag<float>;
using PhaseVector = hn::Vec<PhaseTag>;

std::size_t phase_lanes() { return hn::Lanes(PhaseTag()); }

// Adds weight x cos(angle) of re + i im, turned by `turn`, to `sum`.
template <bool kExact>
HWY_INLINE PhaseVector add_cosine(PhaseVector re, PhaseVector im, const float* turn, PhaseVector sum) {
  const PhaseTag d;
  const auto power = hn::MulAdd(im, im, hn::MulAdd(re, re, hn::Set(d, std::numeric_limits<float>::min())));
  const auto along = hn::NegMulAdd(im, hn::Set(d, turn[1]), hn::Mul(re, hn::Set(d, turn[0])));
  // Only x86 gives the estimate 12 good bits.
  if (kExact || !HWY_ARCH_X86 || HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128) {
    return hn::Add(sum, hn::Div(along, hn::Sqrt(power)));
  }
  return hn::MulAdd(along, hn::ApproximateReciprocalSqrt(power), sum);
}

// Carries one term's tail sum a sample further from the boundary, and keeps it for the next block.
HWY_INLINE void extend_tail(PhaseVector sample, const float* turn, PhaseVector& re, PhaseVector& im,
                            float* kept) {
  const PhaseTag d;
  re = hn::MulAdd(sample, hn::Set(d, turn[0]), re);
  im = hn::MulAdd(sample, hn::Set(d, turn[1]), im);
  hn::Store(re, d, kept);
  hn::Store(im, d, kept + hn::Lanes(d));
}

HWY_INLINE void extend_head(PhaseVector sample, const float* turn, PhaseVector& re, PhaseVector& im) {
  const PhaseTag d;
  re = hn::MulAdd(sample, hn::Set(d, turn[0]), re);
  im = hn::NegMulAdd(sample, hn::Set(d, turn[1]), im);
}

// Walks a block's heads forwards and its tails backwards in one loop, so that the stores of the one hide
// behind the arithmetic of the other. The first block of a lane needs only its tails.
template <bool kExact, bool kHeads>
HWY_INLINE void sweep_block(const float* HWY_RESTRICT rows, const float* HWY_RESTRICT table,
                            const float* HWY_RESTRICT earlier, float* HWY_RESTRICT tails,
                            float* HWY_RESTRICT sums, std::size_t window) {
  const PhaseTag d;
  const std::size_t lanes = hn::Lanes(d);
  auto head_re0 = hn::Zero(d), head_im0 = head_re0, head_re1 = head_re0, head_im1 = head_re0;
  auto tail_re0 = head_re0, tail_im0 = head_re0, tail_re1 = head_re0, tail_im1 = head_re0;
  for (std::size_t row = 0; row < window; ++row, table += kPhaseTableRow) {
    const float* before = earlier + row * kPhaseTailRow * lanes;
    if constexpr (kHeads) {
      auto sum = hn::Load(d, sums + row * lanes);
      sum = add_cosine<kExact>(hn::Add(head_re0, hn::Load(d, before)),
                               hn::Add(head_im0, hn::Load(d, before + lanes)), table + 2, sum);
      sum = add_cosine<kExact>(hn::Add(head_re1, hn::Load(d, before + 2 * lanes)),
                               hn::Add(head_im1, hn::Load(d, before + 3 * lanes)), table + 6, sum);
      hn::Store(sum, d, sums + row * lanes);
    }
    const std::size_t mirrored = window - 1 - row;
    const auto ahead = hn::Load(d, rows + row * lanes);
    const auto behind = hn::Load(d, rows + mirrored * lanes);
    float* kept = tails + mirrored * kPhaseTailRow * lanes;
    extend_head(ahead, table, head_re0, head_im0);
    extend_tail(behind, table, tail_re0, tail_im0, kept);
    extend_head(ahead, table + 4, head_re1, head_im1);
    extend_tail(behind, table + 4, tail_re1, tail_im1, kept + 2 * lanes);
  }
}

template <bool kExact>
HWY_INLINE void sweep_pair(const PhaseBlocks& work, const float* table) {
  const std::size_t block = work.window * hn::Lanes(PhaseTag());
  float* earlier = work.tails;
  float* tails = work.tails + block * kPhaseTailRow;
  sweep_block<kExact, false>(work.rows, table, earlier, tails, work.sums, work.window);
  for (std::size_t b = 0; b < work.blocks; ++b) {
    std::swap(earlier, tails);
    sweep_block<kExact, true>(work.rows + (b + 1) * block, table, earlier, tails, work.sums + b * block,
                              work.window);
  }
}

// Keeps rounding from passing full scale, and multiplies by the window's RMS if asked.
void finish_phase_block(const float* rows, float* sums, float* tails, std::size_t window, float full_scale,
                        bool times_rms) {
  const PhaseTag d;
  const std::size_t lanes = hn::Lanes(d);
  auto energy = hn::Zero(d);
  for (std::size_t row = window; times_rms && row-- > 0;) {
    const auto sample = hn::Load(d, rows + row * lanes);
    energy = hn::MulAdd(sample, sample, energy);
    hn::Store(energy, d, tails + row * lanes);
  }
  energy = hn::Zero(d);
  const auto share = hn::Set(d, 1 / static_cast<float>(window));
  for (std::size_t row = 0; row < window; ++row) {
    auto sum = hn::Clamp(hn::Load(d, sums + row * lanes), hn::Set(d, -full_scale), hn::Set(d, full_scale));
    if (times_rms) {
      sum = hn::Mul(sum, hn::Sqrt(hn::Mul(share, hn::Add(energy, hn::Load(d, tails + row * lanes)))));
      const auto sample = hn::Load(d, rows + (window + row) * lanes);
      energy = hn::MulAdd(sample, sample, energy);
    }
    hn::Store(sum, d, sums + row * lanes);
  }
}

void phase_sum_kernel(const PhaseBlocks& work, const PhaseSum& sum, SlidingPhase::Options options) {
  const std::size_t block = work.window * hn::Lanes(PhaseTag());
  std::fill_n(work.sums, work.blocks * block, 0.0F);
  for (std::size_t at = 0; at < sum.table().size(); at += work.window * kPhaseTableRow) {
    if (options.exact) {
      sweep_pair<true>(work, sum.table().data() + at);
    } else {
      sweep_pair<false>(work, sum.table().data() + at);
    }
  }
  for (std::size_t b = 0; b < work.blocks; ++b) {
    finish_phase_block(work.rows + b * block, work.sums + b * block, work.tails, work.window,
                       sum.full_scale(), options.times_rms);
  }
}

// to[j][i] = from[i][j], for `height` values of i and `width` of j.
void phase_transpose(const float* from, std::size_t from_stride, float* to, std::size_t to_stride,
                     std::size_t height, std::size_t width) {
  std::size_t done_height = 0;
  std::size_t done_width = 0;
#if HWY_TARGET != HWY_SCALAR
  const hn::FixedTag<float, 4> d;
  done_height = height / 4 * 4;
  done_width = width / 4 * 4;
  for (std::size_t i = 0; i < done_height; i += 4) {
    for (std::size_t j = 0; j < done_width; j += 4) {
      const float* in = from + i * from_stride + j;
      const auto r0 = hn::LoadU(d, in), r1 = hn::LoadU(d, in + from_stride);
      const auto r2 = hn::LoadU(d, in + 2 * from_stride), r3 = hn::LoadU(d, in + 3 * from_stride);
      const auto low02 = hn::InterleaveLower(d, r0, r2), low13 = hn::InterleaveLower(d, r1, r3);
      const auto high02 = hn::InterleaveUpper(d, r0, r2), high13 = hn::InterleaveUpper(d, r1, r3);
      float* out = to + j * to_stride + i;
      hn::StoreU(hn::InterleaveLower(d, low02, low13), d, out);
      hn::StoreU(hn::InterleaveUpper(d, low02, low13), d, out + to_stride);
      hn::StoreU(hn::InterleaveLower(d, high02, high13), d, out + 2 * to_stride);
      hn::StoreU(hn::InterleaveUpper(d, high02, high13), d, out + 3 * to_stride);
    }
  }
#endif
  for (std::size_t i = done_width == width ? done_height : 0; i < height; ++i) {
    for (std::size_t j = i < done_height ? done_width : 0; j < width; ++j)
      to[j * to_stride + i] = from[i * from_stride + j];
  }
}

}  // namespace seisdecon::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace seisdecon::dsp {

HWY_EXPORT(phase_lanes);
HWY_EXPORT(phase_sum_kernel);
HWY_EXPORT(phase_transpose);

PhaseSum::PhaseSum(std::size_t half, std::span<const PhaseTerm> terms)
    : half_(half), table_((terms.size() + 1) / 2 * window() * kPhaseTableRow) {
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const PhaseTerm& term = terms[k];
    const double step = 2 * std::numbers::pi * term.cycles_per_sample;
    full_scale_ += static_cast<float>(std::abs(term.weight));
    for (std::size_t row = 0; row < window(); ++row) {
      // The boundary lies half way between two samples, so heads and tails share their angles.
      const double to_boundary = step * (static_cast<double>(row) + 0.5);
      const double to_centre = step * (static_cast<double>(row) - static_cast<double>(half) - 0.5);
      float* entry = &table_[(k / 2 * window() + row) * kPhaseTableRow + k % 2 * 4];
      entry[0] = static_cast<float>(std::cos(to_boundary));
      entry[1] = static_cast<float>(std::sin(to_boundary));
      entry[2] = static_cast<float>(term.weight * std::cos(to_centre - term.phase));
      entry[3] = static_cast<float>(term.weight * std::sin(to_centre - term.phase));
    }
  }
}

std::size_t SlidingPhase::workspace_bytes(std::size_t samples, std::size_t half) {
  const std::size_t window = 2 * half + 1;
  const std::size_t rows = 3 * (samples + 3 * window) + 2 * window * kPhaseTailRow;
  return rows * HWY_DYNAMIC_DISPATCH(phase_lanes)() * sizeof(float);
}

void SlidingPhase::apply(const PhaseSum& sum, std::span<float> traces) {
  const std::size_t lanes = HWY_DYNAMIC_DISPATCH(phase_lanes)();
  // Long traces fill the lanes in smaller batches, which stay in the cache.
  constexpr std::size_t kBatchSamples = 1 << 16;
  const std::size_t fewest = (8 * lanes * sum.window() + samples_ - 1) / samples_;
  const std::size_t batch = std::min(lanes, std::max(fewest, kBatchSamples / samples_)) * samples_;
  for (std::size_t at = 0; at < traces.size(); at += batch)
    apply_to_batch(sum, traces.subspan(at, std::min(batch, traces.size() - at)), lanes);
}

void SlidingPhase::apply_to_batch(const PhaseSum& sum, std::span<float> traces, std::size_t lanes) {
  const std::size_t window = sum.window();
  const std::size_t count = traces.size() / samples_;
  const std::size_t trace_blocks = (samples_ + sum.half() + window - 1) / window;
  const std::size_t stride = trace_blocks * window;
  const std::size_t lane_blocks = (count * trace_blocks + lanes - 1) / lanes;
  const std::size_t lane_samples = lane_blocks * window;
  stream_.resize(std::max(stream_.size(), lanes * lane_samples + window));
  rows_.resize(std::max(rows_.size(), lanes * (lane_samples + window)));
  sums_.resize(std::max(sums_.size(), lanes * lane_samples));
  tails_.resize(2 * lanes * window * kPhaseTailRow);
  scales_.resize(count);

  // Each trace is raised as high as its squared sums allow, which leaves the most room for quiet windows.
  const double highest = std::ldexp(1.0, 62 - static_cast<int>(std::bit_width(window)));
  float* filled = stream_.data();
  for (std::size_t i = 0; i < count; ++i) {
    const auto trace = traces.subspan(i * samples_, samples_);
    const float peak = peak_amplitude(trace);
    scales_[i] = peak > 0 ? highest * unit_scale(peak) : 1;
    float* start = &stream_[i * stride + sum.half()];
    std::fill(filled, start, 0.0F);
    scale_samples(trace, scales_[i], {start, samples_});
    filled = start + samples_;
  }
  std::fill(filled, stream_.data() + lanes * lane_samples + window, 0.0F);

  const auto transpose = HWY_DYNAMIC_DISPATCH(phase_transpose);
  transpose(stream_.data(), lane_samples, rows_.data(), lanes, lanes, lane_samples + window);
  const PhaseBlocks work{rows_.data(), sums_.data(), tails_.data(), lane_blocks, window};
  HWY_DYNAMIC_DISPATCH(phase_sum_kernel)(work, sum, options_);
  transpose(sums_.data(), lanes, stream_.data(), lane_samples, lane_samples, lanes);

  for (std::size_t i = 0; i < count; ++i) {
    scale_samples({&stream_[i * stride], samples_}, options_.times_rms ? 1 / scales_[i] : 1,
                  traces.subspan(i * samples_));
  }
}

}  // namespace seisdecon::dsp
#endif
