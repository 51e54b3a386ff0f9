#pragma once

namespace seisdecon {

/// Call before MPI starts. If HDF5 starts after MPI, it shuts down inside MPI_Finalize, and there version
/// 1.10 crashes on any file that it failed to close, as on a full disk.
void start_hdf5_before_mpi();

}  // namespace seisdecon
