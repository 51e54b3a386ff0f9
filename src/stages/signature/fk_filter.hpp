#pragma once

#include <span>

#include "stages/signature/estimator.hpp"
#include "stages/signature/grid.hpp"

namespace seisdecon::signature {

/// Filters whole gathers, after checking that a plane-wave filter suits them.
class FkFilter {
 public:
  /// `least_noise` is the least rho to come, which decides the padding.
  FkFilter(const Settings& settings, const Survey& survey, Signal& signal, double least_noise);

  std::size_t workspace_bytes(std::size_t traces, std::size_t ranks) const;
  /// Collective. `known` has the depths of all of the team's traces.
  void apply(std::span<const Depths> known, const Estimate& estimate, Gather& slab, GatherTeam& team);

 private:
  Signal& signal_;
  GridReader grid_;
  std::size_t size_;  ///< of the transform in time
  bool writes_operator_;
};

}  // namespace seisdecon::signature
