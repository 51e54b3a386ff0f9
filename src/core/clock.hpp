#pragma once

#include <chrono>

namespace seisdecon {

/// Seconds on a clock that never goes back.
inline double clock_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// Adds the time until the end of its scope to a total.
class ScopedTimer {
 public:
  explicit ScopedTimer(double& total) : total_(total) {}
  ScopedTimer(const ScopedTimer&) = delete;
  ScopedTimer& operator=(const ScopedTimer&) = delete;
  ~ScopedTimer() { total_ += clock_seconds() - start_; }

 private:
  double& total_;
  double start_ = clock_seconds();
};

}  // namespace seisdecon
