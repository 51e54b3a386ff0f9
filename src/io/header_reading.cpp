#include "io/header_reading.hpp"

namespace seisdecon {

void decode_header_word(const segy::Origin& origin, std::string_view name, std::span<const std::byte> raw,
                        std::span<double> values) {
  const segy::Field* field = origin.words.find(name);
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = field == nullptr ? 0 : field->load(&raw[i * origin.header_bytes], origin.order);
  }
}

bool needs_real_header(const segy::Field& field) {
  return !field.type.is_integer() || field.type.bytes > 4 || field.type == segy::kUint32;
}

void read_delays(TraceSource& source, Range traces, std::span<double> seconds) {
  std::vector<double> scalars(traces.count);
  source.read_header("delrt", traces, seconds);
  source.read_header("sctrh", traces, scalars);
  for (std::size_t i = 0; i < traces.count; ++i) seconds[i] = segy::delay_in_seconds(seconds[i], scalars[i]);
}

}  // namespace seisdecon
