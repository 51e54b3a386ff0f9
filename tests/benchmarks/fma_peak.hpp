#pragma once

#include <cstddef>

namespace seisdecon::benchmark {

/// Runs nothing but independent single-precision multiply-adds on the widest vectors. Returns how many
/// floating-point operations that was.
double multiply_and_add(std::size_t rounds);

}  // namespace seisdecon::benchmark
