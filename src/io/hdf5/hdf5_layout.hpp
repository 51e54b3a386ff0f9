#pragma once

#include <memory>

#include "io/output_layout.hpp"

namespace seisdecon {

std::unique_ptr<OutputLayout> plan_hdf5(TraceSource& source);

}  // namespace seisdecon
