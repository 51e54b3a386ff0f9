#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

/// SEG-Y, and Seismic Unix files, which are its traces without the file headers.
namespace seisdecon::segy {

enum class ByteOrder { Big, Little };

inline const char* name_of(ByteOrder order) { return order == ByteOrder::Big ? "big" : "little"; }
inline ByteOrder opposite(ByteOrder order) {
  return order == ByteOrder::Big ? ByteOrder::Little : ByteOrder::Big;
}
inline ByteOrder byte_order_named(std::string_view name) {
  return name == "little" ? ByteOrder::Little : ByteOrder::Big;
}

/// How a sample or a header word is stored.
struct NumberType {
  enum class Family { Ibm, Ieee, Signed, Unsigned };

  std::string_view name;
  int code = 0;  ///< the binary header's sample format code
  std::size_t bytes = 0;
  Family family = Family::Signed;

  bool is_integer() const { return family == Family::Signed || family == Family::Unsigned; }
  bool operator==(const NumberType&) const = default;
};

inline constexpr NumberType kIbm{"ibm", 1, 4, NumberType::Family::Ibm};
inline constexpr NumberType kInt32{"int32", 2, 4, NumberType::Family::Signed};
inline constexpr NumberType kInt16{"int16", 3, 2, NumberType::Family::Signed};
inline constexpr NumberType kIeee{"ieee", 5, 4, NumberType::Family::Ieee};
inline constexpr NumberType kIeee64{"ieee64", 6, 8, NumberType::Family::Ieee};
inline constexpr NumberType kInt64{"int64", 9, 8, NumberType::Family::Signed};
inline constexpr NumberType kUint32{"uint32", 10, 4, NumberType::Family::Unsigned};
inline constexpr NumberType kUint16{"uint16", 11, 2, NumberType::Family::Unsigned};

/// Null if there is none. Names include common synonyms, such as `float32` and `i4`.
const NumberType* find_number_type(std::string_view name);
const NumberType* find_number_type(int code);
std::vector<std::string> number_type_names();

double load_number(const NumberType& type, ByteOrder order, const std::byte* at);
/// Rounds to the type. Returns false, and stores nothing, if the value is outside an integer type's range.
bool store_number(const NumberType& type, ByteOrder order, double value, std::byte* at);

void decode_samples(const NumberType& type, ByteOrder order, const std::byte* from, std::span<float> samples);
/// Returns how many were stored: it stops at a sample that an integer type would round or clip.
std::size_t encode_samples(const NumberType& type, ByteOrder order, std::span<const float> samples,
                           std::byte* to);

}  // namespace seisdecon::segy
