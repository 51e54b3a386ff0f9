#pragma once

#include <memory>

#include "io/output_layout.hpp"

namespace seisdecon {

std::unique_ptr<OutputLayout> plan_segy(TraceSource& source, const OutputFormat& format, bool is_su);

}  // namespace seisdecon
