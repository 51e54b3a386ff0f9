#include "io/early_start.hpp"

#include "io/hdf5/handle.hpp"
#include "parallel/mpi_runtime.hpp"

namespace seisdecon {

void start_hdf5_before_mpi() {
  if (was_launched()) h5::prepare_library();
}

}  // namespace seisdecon
