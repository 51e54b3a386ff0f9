#pragma once

#include <cstddef>

#include "seisdecon/stage.hpp"

/// The analysis window that phase-frequency and phase-detection share.
namespace seisdecon {

/// The window's default length, in periods of the dominant frequency.
constexpr double kWindowPeriods = 2.5;

/// h, for a window of 2h + 1 samples that lasts `window`. Refuses one too short or too long to use.
std::size_t half_window(const Settings& settings, const Survey& survey);

}  // namespace seisdecon
