#include "dsp/wavelet_spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "dsp/fft.hpp"

namespace seisdecon::dsp {
namespace {

using FitColumn = std::vector<double>;

double fit_dot(const FitColumn& a, const FitColumn& b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

// Least squares by modified Gram-Schmidt; the last column is the right-hand side. A column that the earlier
// ones already span gets the coefficient 0.
std::vector<double> solve_by_orthogonalising(std::vector<FitColumn> columns) {
  const std::size_t unknowns = columns.size() - 1;
  std::vector<double> norms;
  norms.reserve(columns.size());
  for (const FitColumn& column : columns) norms.push_back(fit_dot(column, column));
  std::vector<std::vector<double>> shares(unknowns, std::vector<double>(unknowns + 1));
  for (std::size_t i = 0; i < unknowns; ++i) {
    const double left = fit_dot(columns[i], columns[i]);
    if (left <= 1e-16 * norms[i]) continue;
    for (std::size_t j = i + 1; j <= unknowns; ++j) {
      const double share = shares[i][j] = fit_dot(columns[i], columns[j]) / left;
      for (std::size_t row = 0; row < columns[j].size(); ++row) columns[j][row] -= share * columns[i][row];
    }
  }
  std::vector<double> solution(unknowns);
  for (std::size_t i = unknowns; i-- > 0;) {
    solution[i] = shares[i][unknowns];
    for (std::size_t j = i + 1; j < unknowns; ++j) solution[i] -= shares[i][j] * solution[j];
  }
  return solution;
}

// The Chebyshev polynomials over [low, high] at a frequency, and last its logarithm.
void fill_fit_basis(double frequency, double low, double high, std::span<double> basis) {
  const double x = (2 * frequency - low - high) / (high - low);
  for (std::size_t i = 0; i + 1 < basis.size(); ++i)
    basis[i] = i == 0 ? 1 : i == 1 ? x : 2 * x * basis[i - 1] - basis[i - 2];
  basis.back() = std::log(frequency);
}

// The bins from `low` to `high`, without 0 Hz, as [first, end).
std::pair<std::size_t, std::size_t> bins_to_fit(std::size_t bins, double low, double high) {
  const auto last = static_cast<double>(bins - 1);
  return {static_cast<std::size_t>(std::max(1.0, std::ceil(low * last))),
          std::min(bins, static_cast<std::size_t>(high * last) + 1)};
}

}  // namespace

std::vector<double> smooth_by_secondary_spectrum(std::span<const double> amplitude, double longest_lag,
                                                 std::size_t bins) {
  const std::vector<double> lags = inverse_fft(Spectrum(amplitude.begin(), amplitude.end()));
  // The lags are even, so the real part of the transform of one side, doubled, is the whole transform.
  std::vector<double> kept{lags[0]};
  for (std::size_t lag = 1; lag < std::min(lags.size() / 2, bins - 1); ++lag) {
    const double along_ramp = 2 * static_cast<double>(lag) / longest_lag - 1;
    if (along_ramp >= 1) break;
    kept.push_back(lags[lag] * (along_ramp <= 0 ? 2 : 1 + std::cos(std::numbers::pi * along_ramp)));
  }
  const Spectrum smooth = forward_fft(kept, 2 * (bins - 1));
  std::vector<double> estimate(bins);
  for (std::size_t k = 0; k < bins; ++k) estimate[k] = smooth[k].real();
  return estimate;
}

void fit_polynomial_spectrum(std::span<const double> amplitude, double low, double high, std::size_t order,
                             std::span<double> estimate) {
  const auto [first, end] = bins_to_fit(amplitude.size(), low, high);
  if (end <= first) return;
  const double peak = *std::max_element(&amplitude[first], amplitude.data() + end);
  if (peak <= 0) return;

  const auto frequency_of = [](std::size_t k, std::size_t bins) {
    return static_cast<double>(k) / static_cast<double>(bins - 1);
  };
  std::vector<double> basis(order + 2);
  std::vector<FitColumn> columns(basis.size() + 1, FitColumn(end - first));
  for (std::size_t k = first; k < end; ++k) {
    const double weight = amplitude[k] / peak;
    fill_fit_basis(frequency_of(k, amplitude.size()), low, high, basis);
    for (std::size_t i = 0; i < basis.size(); ++i) columns[i][k - first] = weight * basis[i];
    columns.back()[k - first] = weight > 0 ? weight * std::log(weight) : 0;
  }
  const std::vector<double> coefficients = solve_by_orthogonalising(std::move(columns));

  // Where the weights are small the curve is free, so it is not let above the data's own peak.
  const auto [from, to] = bins_to_fit(estimate.size(), low, high);
  for (std::size_t k = from; k < to; ++k) {
    fill_fit_basis(frequency_of(k, estimate.size()), low, high, basis);
    estimate[k] = peak * std::exp(std::min(fit_dot(basis, coefficients), 0.1));
  }
}

}  // namespace seisdecon::dsp
