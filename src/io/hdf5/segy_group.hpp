#pragma once

#include <memory>

#include "formats/segy/origin.hpp"
#include "io/hdf5/objects.hpp"

/// /segy: what export needs to restore a SEG-Y or SU file's headers exactly.
namespace seisdecon::h5 {

/// Returns /segy/trace_headers, allocated but not written.
Handle create_segy_group(hid_t file, const segy::Origin& origin, std::size_t traces);

struct SegyGroup {
  std::shared_ptr<segy::Origin> origin;  ///< null if the file has no /segy
  Handle trace_headers;
};

/// Throws InputError, without the file's name, if the group does not describe `traces` traces.
SegyGroup open_segy_group(hid_t file, std::size_t traces);

}  // namespace seisdecon::h5
