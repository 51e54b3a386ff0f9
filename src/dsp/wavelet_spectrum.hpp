#pragma once

#include <cstddef>
#include <span>
#include <vector>

/// Estimates of a wavelet's amplitude spectrum as the smooth part of the data's. Every spectrum here runs
/// evenly from 0 Hz to Nyquist, and an estimate may have more or fewer bins than its input.
namespace seisdecon::dsp {

/// Transforms the amplitudes themselves, keeps lags up to `longest_lag` samples with a cosine ramp over the
/// outer half of them, and transforms back to `bins` bins. The result may dip below zero.
std::vector<double> smooth_by_secondary_spectrum(std::span<const double> amplitude, double longest_lag,
                                                 std::size_t bins);

/// Fits f^k exp(polynomial of `order`) to the amplitudes between `low` and `high`, given as shares of
/// Nyquist, by least squares on the logarithm weighted by the amplitude. Writes that stretch of `estimate`.
void fit_polynomial_spectrum(std::span<const double> amplitude, double low, double high, std::size_t order,
                             std::span<double> estimate);

}  // namespace seisdecon::dsp
