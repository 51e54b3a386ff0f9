#include "formats/segy/reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <set>

#include "seisdecon/error.hpp"

namespace seisdecon::segy {
namespace {

// Small enough to be still in the CPU's cache when it is converted.
constexpr std::size_t kReadPieceBytes = 192 << 10;
// Below this, reading the samples between two headers costs less than another system call.
constexpr std::size_t kShortRecordBytes = 3 << 10;

/// Calls `take(trace, record)` for each trace. Readers share the buffer, since thousands may be open.
template <class Take>
void for_each_record(const File& file, const TraceFit& fit, Range traces, Take take) {
  thread_local Bytes buffer;
  const std::size_t step = std::max<std::size_t>(1, kReadPieceBytes / fit.record_bytes());
  for (std::size_t first = traces.first; first < traces.end(); first += step) {
    const std::size_t end = std::min(traces.end(), first + step);
    const std::size_t bytes = fit.offset_of(end) - fit.offset_of(first);
    buffer.resize(std::max(buffer.size(), bytes));
    file.read_at(fit.offset_of(first), std::span(buffer).first(bytes));
    for (std::size_t trace = first; trace < end; ++trace) {
      take(trace, &buffer[fit.offset_of(trace) - fit.offset_of(first)]);
    }
  }
}

/// Sample words from all over the file, without those that are zero as IBM numbers.
std::vector<std::uint32_t> spread_of_words(const File& file, const TraceFit& fit) {
  constexpr std::size_t kEnough = 20'000;
  constexpr std::size_t kPlaces = 256;
  constexpr std::size_t kStride = 97;  // coprime with kPlaces, so that the first few places lie far apart
  std::vector<std::uint32_t> words;
  std::set<std::size_t> seen;
  for (std::size_t i = 0; i < kPlaces && words.size() < kEnough; ++i) {
    const std::size_t trace = fit.traces * (i * kStride % kPlaces) / kPlaces;
    if (!seen.insert(trace).second) continue;
    const std::size_t count = std::min<std::size_t>(fit.samples_of(trace), 4096);
    const std::size_t skipped = (fit.samples_of(trace) - count) / 2;
    const Bytes bytes =
        read_bytes(file, fit.offset_of(trace) + fit.frame.header_bytes + 4 * skipped, 4 * count);
    for (std::size_t at = 0; at < bytes.size(); at += 4) {
      const auto word = static_cast<std::uint32_t>(load_number(kUint32, fit.frame.order, &bytes[at]));
      if ((word & 0xFFFFFF) != 0) words.push_back(word);
    }
  }
  return words;
}

bool spans_many_values(std::vector<std::uint32_t> words) {
  std::sort(words.begin(), words.end());
  words.erase(std::unique(words.begin(), words.end()), words.end());
  std::set<std::uint32_t> exponents;
  for (const std::uint32_t word : words) exponents.insert(word >> 24 & 0x7F);
  return words.size() >= 1000 && exponents.size() >= 3 && words.front() >> 31 != words.back() >> 31;
}

double microseconds_to_seconds(double interval) {
  return interval > 1e-6 && interval < 1e12 ? interval / 1e6 : 0;
}

}  // namespace

double agreed_interval(double of_file, double of_trace) {
  // The old fields hold whole microseconds up to 65535, so a finer or larger value is the true one.
  const auto is_exact = [](double seconds) {
    return seconds > 0.0655355 || std::abs(seconds * 1e6 - std::round(seconds * 1e6)) > 1e-6;
  };
  if (of_file == 0 || of_trace == 0) return std::max(of_file, of_trace);
  if (is_exact(of_file) == is_exact(of_trace)) return of_file == of_trace ? of_file : -1;
  const double exact = is_exact(of_file) ? of_file : of_trace;
  return exact > 0.0655355 || std::abs(of_file - of_trace) < 1e-6 ? exact : -1;
}

Reader::Reader(const std::string& path, const Overrides& overrides) : file_(path, File::Mode::Read) {
  Layout layout = detect_layout(file_, overrides);
  fit_ = std::move(layout.fit);
  origin_ = {.order = fit_.frame.order,
             .format = fit_.frame.format,
             .file_header = std::move(layout.file_header),
             .trailer = std::move(layout.trailer),
             .header_bytes = fit_.frame.header_bytes,
             .samples = fit_.offsets.empty() ? fit_.samples : 0};
  choose_words(overrides);
  if (!overrides.format && !origin_.is_su()) check_float_label();
  const Bytes first = read_bytes(file_, fit_.offset_of(0), origin_.header_bytes);
  origin_.dt = agreed_interval(file_interval(), trace_interval(first.data()));
}

void Reader::choose_words(const Overrides& overrides) {
  HeaderWords& words = origin_.words = origin_.is_su() ? HeaderWords::of_su() : HeaderWords::of_segy();
  const Bytes first = read_bytes(file_, fit_.offset_of(0), origin_.header_bytes);
  const Bytes last = read_bytes(file_, fit_.offset_of(fit_.traces - 1), origin_.header_bytes);
  const auto largest = [&](const Field* field) {
    if (field == nullptr) return 0.0;
    return std::max(std::abs(field->load(first.data(), origin_.order)),
                    std::abs(field->load(last.data(), origin_.order)));
  };
  // Revision 0 left the time scalar's bytes free. Only a divisor there is likely to be meant as one.
  if (!origin_.is_su() && revision_of(origin_.file_header.data(), origin_.order) == 0 &&
      kTraceTimeScalar.load(first.data(), origin_.order) > 0) {
    words.forget("sctrh");
  }
  if (origin_.header_bytes > kTraceHeaderBytes && is_first_extension(first.data())) {
    // The extension's lengths take no scalar, so they can stand in only where none would be applied.
    const bool is_scaled = largest(words.find("scalel")) > 1 || largest(words.find("scalco")) > 1;
    for (const HeaderWord& word : HeaderWords::of_extension()) {
      const bool fits = !is_scaled || word.field.type.is_integer() || word.name == "offset";
      if (fits && largest(words.find(word.name)) == 0 && largest(&word.field) != 0) words.place(word);
    }
  }
  for (const HeaderWord& word : overrides.words) {
    if (word.field.last_byte() > origin_.header_bytes) {
      throw InputError(
          fmt::format("{}: --header {} lies beyond its trace headers of {} bytes. Check the byte.",
                      file_.path(), format_header_word(word), origin_.header_bytes));
    }
    words.place(word);
  }
}

// IBM writers leave the fraction's first hexadecimal digit non-zero. In IEEE words it is zero one time in 12.
void Reader::check_float_label() const {
  if (origin_.format != kIbm && origin_.format != kIeee) return;
  const std::vector<std::uint32_t> words = spread_of_words(file_, fit_);
  const auto unnormalised = static_cast<std::size_t>(
      std::count_if(words.begin(), words.end(), [](std::uint32_t word) { return (word & 0xF00000) == 0; }));
  if (origin_.format == kIbm && unnormalised >= 3 && 50 * unnormalised > words.size()) {
    throw InputError(fmt::format(
        "{}: its samples are labelled IBM, but {}% of them are unnormalised, as IEEE floats would be. Add "
        "--sample-format ieee, or --sample-format ibm to trust the label.",
        file_.path(), (100 * unnormalised + words.size() / 2) / words.size()));
  }
  if (origin_.format == kIeee && unnormalised == 0 && spans_many_values(words)) {
    throw InputError(fmt::format(
        "{}: its samples are labelled IEEE, but all {} that were tried are normalised IBM floats. Add "
        "--sample-format ibm, or --sample-format ieee to trust the label.",
        file_.path(), words.size()));
  }
}

double Reader::metres_per_unit() const {
  return !origin_.is_su() && kFileLengthUnit.load(origin_.file_header.data(), origin_.order) == 2 ? 0.3048
                                                                                                  : 1;
}

double Reader::file_interval() const {
  if (origin_.is_su()) return 0;
  const std::byte* header = origin_.file_header.data();
  const bool may_be_fine = revision_of(header, origin_.order) == 2;
  const double fine =
      may_be_fine ? microseconds_to_seconds(kFileFineInterval.load(header, origin_.order)) : 0;
  return fine > 0 ? fine : microseconds_to_seconds(kFileInterval.load(header, origin_.order));
}

double Reader::trace_interval(const std::byte* header) const {
  if (origin_.header_bytes > kTraceHeaderBytes && is_first_extension(header)) {
    const double fine = microseconds_to_seconds(kExtensionInterval.load(header, origin_.order));
    if (fine > 0) return fine;
  }
  const Field* field = origin_.words.find("dt");
  return field == nullptr ? 0 : microseconds_to_seconds(field->load(header, origin_.order));
}

bool Reader::look_for_unequal_traces() {
  if (!fit_.offsets.empty()) return false;
  TraceFit walked = walk_traces(file_, fit_.frame);
  if (walked.evidence != Evidence::WalksToEnd || walked.offsets.empty()) return false;
  fit_ = std::move(walked);
  origin_.samples = 0;
  return true;
}

void Reader::read(Range traces, std::span<float> samples, std::span<std::byte> headers) const {
  const std::size_t header_bytes = origin_.header_bytes;
  for_each_record(file_, fit_, traces, [&](std::size_t trace, const std::byte* record) {
    const std::size_t row = trace - traces.first;
    if (!headers.empty()) std::memcpy(&headers[row * header_bytes], record, header_bytes);
    const std::span<float> padded = samples.subspan(row * fit_.samples, fit_.samples);
    const std::size_t count = fit_.samples_of(trace);
    decode_samples(origin_.format, origin_.order, record + header_bytes, padded.first(count));
    std::fill(padded.begin() + static_cast<std::ptrdiff_t>(count), padded.end(), 0.0F);
  });
}

void Reader::read_headers(Range traces, std::span<std::byte> headers) const {
  const std::size_t header_bytes = origin_.header_bytes;
  if (fit_.record_bytes() <= kShortRecordBytes) {
    return for_each_record(file_, fit_, traces, [&](std::size_t trace, const std::byte* record) {
      std::memcpy(&headers[(trace - traces.first) * header_bytes], record, header_bytes);
    });
  }
  for (std::size_t row = 0; row < traces.count; ++row) {
    file_.read_at(fit_.offset_of(traces.first + row), headers.subspan(row * header_bytes, header_bytes));
  }
}

}  // namespace seisdecon::segy
