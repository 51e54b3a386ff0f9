#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "seisdecon/error.hpp"
#include "seisdecon/gather.hpp"
#include "seisdecon/parameters.hpp"
#include "seisdecon/version.hpp"

namespace seisdecon {

/// What a stage knows about its input before it sees a trace.
struct Survey {
  std::size_t samples = 0;
  double dt = 0;  ///< seconds
  double t0 = 0;  ///< record time of the first trace's first sample, in seconds
  std::size_t traces = 0;
  std::size_t gathers = 0;
  std::size_t largest_gather = 0;    ///< in traces
  std::vector<std::string> headers;  ///< the header words in use
  double metres_per_unit = 1;        ///< of lengths in headers: 0.3048 if the file says feet

  double nyquist() const { return 0.5 / dt; }
};

/// What a stage must see at once.
enum class Scope {
  /// A trace's result depends on that trace alone, bit for bit. The stage is handed any run of
  /// traces: part of a gather, or several gathers together.
  Trace,
  /// The stage is handed one whole gather at a time.
  Gather,
};

/// A request to measure the survey before the stage is applied.
struct DesignPass {
  std::size_t sums = 0;  ///< how many numbers to add up
  /// Measure about this many traces, spread over the survey; 0 measures all of them.
  std::size_t sample_traces = 0;
};

/// A CSV file that a stage fills through Gather::add_row.
struct Table {
  std::string path;
  std::string heading;
};

/// One step of a chain. Every rank builds its own, and sees gathers in no fixed order, so a result
/// must not depend on earlier calls. The constructor checks the settings against the survey.
class Stage {
 public:
  virtual ~Stage() = default;

  virtual void apply(Gather& gather) = 0;

  virtual Scope scope() const { return Scope::Gather; }

  /// Memory that apply() needs beside a gather of this many traces.
  virtual std::size_t workspace_bytes(std::size_t /*traces*/) const { return 0; }

  /// The next pass that the stage needs. Asked again after each design(), until there is none.
  virtual std::optional<DesignPass> design_pass() const { return std::nullopt; }
  /// Adds these traces' share to `sums`. They have been through the earlier stages.
  virtual void measure(const Gather& /*gather*/, std::span<double> /*sums*/) {}
  /// Receives the totals, which are the same bits on every rank and for every rank count.
  virtual void design(std::span<const double> /*sums*/) {}

  virtual std::optional<Table> table() const { return std::nullopt; }
};

struct StageDescription {
  std::string name;  ///< as written in `chain`
  std::string summary;
  std::vector<Parameter> parameters;
};

/// The settings and the survey outlive the stage.
using StageFactory = std::unique_ptr<Stage> (*)(Settings&, const Survey&);

/// Called by SEISDECON_STAGE. Its signature never changes, and it calls nothing unless `abi` matches.
bool register_stage(int abi, StageDescription (*describe)(), StageFactory make) noexcept;

}  // namespace seisdecon

/// Registers a class that has `static StageDescription describe()` and a constructor
/// `(Settings&, const Survey&)`. Built-in stages and plug-ins use the same line.
#define SEISDECON_STAGE(Class)                                                                   \
  [[maybe_unused]] static const bool seisdecon_registered_##Class = ::seisdecon::register_stage( \
      ::seisdecon::kPluginAbi, &Class::describe,                                                 \
      [](::seisdecon::Settings& settings, const ::seisdecon::Survey& survey)                     \
          -> std::unique_ptr<::seisdecon::Stage> { return std::make_unique<Class>(settings, survey); })
