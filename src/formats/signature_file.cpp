#include "formats/signature_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/file.hpp"
#include "formats/signature_text.hpp"
#include "seisdecon/error.hpp"

namespace seisdecon {

SignatureSamples read_signature(const std::string& path, const SignatureOptions& options) {
  constexpr std::uint64_t kLargestSignatureFile = std::uint64_t{256} << 20;
  return parse_signature(read_whole_file(path, kLargestSignatureFile), path, options);
}

SignatureSamples parse_signature(std::string_view bytes, const std::string& name,
                                 const SignatureOptions& options) {
  SignatureSamples signature = parse_signature_text(bytes, name, options);
  if (!(signature.dt > 0) || !std::isfinite(signature.dt) || !std::isfinite(signature.start)) {
    throw InputError(fmt::format(
        "{}: the file does not state its sample interval. Give it, as in {}-dt = 0.5ms.", name, options.key));
  }
  const std::vector<double>& values = signature.values;
  if (!std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); }))
    throw InputError(fmt::format("{}: the signature holds NaN or infinity. Use a clean copy.", name));
  if (std::all_of(values.begin(), values.end(), [](double value) { return value == 0; })) {
    throw InputError(
        fmt::format("{}: the signature is all zeros. Check the file and {}-column.", name, options.key));
  }
  return signature;
}

}  // namespace seisdecon
