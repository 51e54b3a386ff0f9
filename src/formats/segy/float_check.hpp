#pragma once

#include "formats/segy/trace_fit.hpp"

namespace seisdecon::segy {

/// Compares a spread of the samples with the format that the headers claim. Throws InputError if IBM and
/// IEEE floats seem mistaken for each other. Returns the samples' byte order, which some writers do not
/// match to the headers'.
ByteOrder check_float_samples(const File& file, const TraceFit& fit);

/// Throws InputError if the user chose one float format, and both the label and the samples show the other.
void check_chosen_format(const File& file, const TraceFit& fit, const NumberType& label);

}  // namespace seisdecon::segy
