#pragma once

#include <cstdint>

/// What a trace file may claim. A file above a limit is refused before anything is allocated for it.
namespace seisdecon::limits {

inline constexpr std::uint64_t kSamplesPerTrace = 10'000'000;
inline constexpr std::uint64_t kTraces = 10'000'000'000;
inline constexpr std::uint64_t kSamplesPerFile = 100'000'000'000'000;
inline constexpr std::uint64_t kGathers = 100'000'000;
inline constexpr std::uint64_t kExtendedTextHeaders = 10'000;
inline constexpr std::uint64_t kExtraTraceHeaders = 255;
inline constexpr std::uint64_t kHeaderDatasets = 1'000;
inline constexpr std::uint64_t kHeaderValueBytes = 65'536;
inline constexpr std::uint64_t kMetadataBytes = 64'000'000;  ///< the history, or stored file headers

}  // namespace seisdecon::limits
