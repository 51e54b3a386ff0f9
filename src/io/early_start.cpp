#include "io/early_start.hpp"

#include "io/hdf5/handle.hpp"
#include "parallel/mpi_runtime.hpp"
#include "seisdecon/error.hpp"

namespace seisdecon {

bool start_hdf5_before_mpi() noexcept {
  try {
    if (was_launched()) h5::prepare_library();
    return true;
  } catch (const RunError&) {
    return false;  // reported when a file is first opened
  }
}

}  // namespace seisdecon
