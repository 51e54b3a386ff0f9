#include "io/early_start.hpp"

namespace {

const bool hdf5_started = seisdecon::start_hdf5_before_mpi();

}  // namespace
