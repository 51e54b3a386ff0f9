#include "formats/segy/trace_fit.hpp"

#include <algorithm>
#include <set>

#include "formats/limits.hpp"

namespace seisdecon::segy {
namespace {

constexpr std::size_t kHeaderProbes = 8;

bool holds_a_header(const Frame& frame, std::uint64_t offset) {
  return offset <= frame.end && frame.end - offset >= frame.header_bytes;
}

// Even a wrong or missing count is the same in every header, which samples would not be.
bool headers_agree(const Frame& frame, const Bytes& first, const Bytes& other) {
  const std::uint64_t samples = samples_in_header(frame, first.data());
  if (samples != samples_in_header(frame, other.data())) return false;
  return samples != 0 ||
         kTraceInterval.load(first.data(), frame.order) == kTraceInterval.load(other.data(), frame.order);
}

TraceFit fit_equal_traces(const File& file, const Frame& frame, const Bytes& first, std::uint64_t samples) {
  TraceFit fit{frame, Evidence::None, samples};
  fit.traces = (frame.end - frame.begin) / fit.record_bytes();
  fit.left_over = (frame.end - frame.begin) % fit.record_bytes();
  const auto agrees = [&](std::size_t trace) {
    return headers_agree(frame, first, read_bytes(file, fit.offset_of(trace), frame.header_bytes));
  };
  std::set<std::size_t> probes;
  for (std::size_t i = 0; i <= kHeaderProbes && fit.traces > 1; ++i) {
    probes.insert(1 + (fit.traces - 2) * i / kHeaderProbes);
  }
  const bool all_agree = std::all_of(probes.begin(), probes.end(), agrees);
  if (fit.left_over == 0) {
    fit.evidence = all_agree ? Evidence::SizeAndHeaders : Evidence::SizeOnly;
  } else if (all_agree) {
    // A last trace that is merely shorter says so in its own header.
    const bool has_next = fit.traces > 0 && fit.left_over >= frame.header_bytes;
    if (has_next ? agrees(fit.traces) : fit.traces > 1) {
      fit.evidence = Evidence::CutShort;
    } else {
      fit.evidence = fit.traces > 1 ? Evidence::BreaksOff : Evidence::OneHeader;
    }
  }
  return fit;
}

}  // namespace

Bytes read_bytes(const File& file, std::uint64_t offset, std::size_t count) {
  Bytes bytes(count);
  file.read_at(offset, bytes);
  return bytes;
}

std::uint64_t samples_in_header(const Frame& frame, const std::byte* header) {
  const bool is_extended = frame.header_bytes > kTraceHeaderBytes && is_first_extension(header);
  const double extended = is_extended ? kExtensionSamples.load(header, frame.order) : 0;
  return static_cast<std::uint64_t>(extended > 0 ? extended : kTraceSamples.load(header, frame.order));
}

TraceFit walk_traces(const File& file, const Frame& frame) {
  TraceFit fit{frame};
  Bytes header(frame.header_bytes);
  std::uint64_t offset = frame.begin;
  double first_interval = 0;
  bool makes_sense = true;
  while (holds_a_header(frame, offset)) {
    file.read_at(offset, header);
    const std::uint64_t samples = samples_in_header(frame, header.data());
    const double interval = kTraceInterval.load(header.data(), frame.order);
    if (fit.traces == 0) first_interval = interval;
    makes_sense = samples > 0 && samples <= limits::kSamplesPerTrace && interval == first_interval;
    const std::uint64_t next = offset + frame.header_bytes + samples * frame.format.bytes;
    if (!makes_sense || next > frame.end) break;
    if (fit.traces > 0 && samples != fit.samples && fit.offsets.empty()) {
      for (std::size_t i = 0; i <= fit.traces; ++i)
        fit.offsets.push_back(frame.begin + i * fit.record_bytes());
    }
    if (!fit.offsets.empty()) fit.offsets.push_back(next);
    fit.samples = std::max<std::size_t>(fit.samples, samples);
    ++fit.traces;
    offset = next;
  }
  if (fit.traces < 2) return fit;
  fit.left_over = frame.end - offset;
  // With no interval to compare, a walk through samples can go on by chance.
  const bool is_confirmed = makes_sense && first_interval != 0;
  fit.evidence = fit.left_over == 0                           ? Evidence::WalksToEnd
                 : is_confirmed                               ? Evidence::CutShort
                 : first_interval != 0 || fit.offsets.empty() ? Evidence::BreaksOff
                                                              : Evidence::None;
  return fit;
}

TraceFit fit_traces(const File& file, const std::vector<Frame>& frames) {
  TraceFit best;
  for (const Frame& frame : frames) {
    if (!holds_a_header(frame, frame.begin)) continue;
    const Bytes first = read_bytes(file, frame.begin, frame.header_bytes);
    // Shortest first: where two counts fit, the longer would swallow the headers of the shorter.
    std::set<std::uint64_t> counts(frame.stated_samples.begin(), frame.stated_samples.end());
    counts.insert(samples_in_header(frame, first.data()));
    for (const std::uint64_t samples : counts) {
      if (samples == 0 || samples > limits::kSamplesPerTrace) continue;
      TraceFit fit = fit_equal_traces(file, frame, first, samples);
      if (fit.evidence > best.evidence) best = std::move(fit);
    }
  }
  for (const Frame& frame : frames) {
    if (best.evidence >= Evidence::CutShort) break;
    TraceFit fit = walk_traces(file, frame);
    if (fit.evidence > best.evidence) best = std::move(fit);
  }
  return best;
}

}  // namespace seisdecon::segy
