// Removes one echo of known delay and strength:  y(t) = x(t) - strength * y(t - delay).

#include <cmath>
#include <seisdecon/stage.hpp>

using seisdecon::Kind;
using seisdecon::Parameter;

class DeEcho : public seisdecon::Stage {
 public:
  static seisdecon::StageDescription describe() {
    return {
        "deecho",
        "Removes one echo of known delay and strength.",
        {Parameter("delay", Kind::Time, "How long after each event its echo comes.").positive().required(),
         Parameter("strength", Kind::Ratio, "The echo's amplitude, as a share of the event's.")
             .between(-0.99, 0.99)
             .by_default("-0.5")}};
  }

  DeEcho(seisdecon::Settings& settings, const seisdecon::Survey& survey)
      : strength_(static_cast<float>(settings.number("strength"))) {
    const double lag = std::round(settings.number("delay") / survey.dt);
    if (lag < 1 || lag >= static_cast<double>(survey.samples)) {
      settings.refuse("delay", "it must be at least one sample, and shorter than the traces.");
    }
    lag_ = static_cast<std::size_t>(lag);
    settings.resolve("delay", lag * survey.dt);
  }

  seisdecon::Scope scope() const override { return seisdecon::Scope::Trace; }

  void apply(seisdecon::Gather& gather) override {
    for (std::size_t i = 0; i < gather.traces(); ++i) {
      const std::span<float> trace = gather.trace(i);
      for (std::size_t t = lag_; t < trace.size(); ++t) trace[t] -= strength_ * trace[t - lag_];
    }
  }

 private:
  float strength_;
  std::size_t lag_ = 0;
};

SEISDECON_STAGE(DeEcho);
