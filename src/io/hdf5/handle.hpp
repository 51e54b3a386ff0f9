#pragma once

#include <hdf5.h>

#include <string>
#include <string_view>
#include <utility>

namespace seisdecon::h5 {

/// Stops HDF5 from printing its error stack, and from locking files, which fails on NFS and Lustre.
/// Call before any other HDF5 function.
void prepare_library();

/// Throws RunError, as "cannot ACTION: the innermost reason on HDF5's error stack".
[[noreturn]] void fail(std::string_view action);

/// Passes a return code or an identifier through, or fails if it is negative.
template <class Code>
Code check(Code code, std::string_view action) {
  if (code < 0) fail(action);
  return code;
}

/// Owns any HDF5 identifier.
class Handle {
 public:
  Handle() = default;
  Handle(hid_t id, std::string_view action) : id_(check(id, action)) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor)

  /// Closes now and reports a failure, which a destructor cannot. For files that were written.
  void close(std::string_view action) {
    if (id_ >= 0) check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID)), action);
  }

 private:
  hid_t id_ = H5I_INVALID_HID;
};

}  // namespace seisdecon::h5
