#pragma once

#include <string_view>

namespace seisdecon {

/// True if mpirun or srun started this process as an MPI rank.
bool was_launched();
/// Starts MPI unless it is running. Code that needs an MPI library on a lone rank calls this first.
void start_mpi();
/// Ends MPI if start_mpi started it.
void finish_mpi();

/// The last resort, for when other ranks are stuck in a call that this one has left.
[[noreturn]] void abort_all_ranks(std::string_view message);

/// Throws RunError with MPI's own text unless `code` means success.
void check_mpi(int code, std::string_view action);

}  // namespace seisdecon
