// Signature deconvolution, after Denisov. The data are a wavelet times a known signal U, plus noise, and
//
//     F = conj(U) / (|U|^2 + rho(f))
//
// removes U with the least mean squared error. U is in signature/signal, and `auto` in signature/estimator.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "dsp/simd.hpp"
#include "seisdecon/stage.hpp"
#include "stages/common_parameters.hpp"
#include "stages/signature/estimator.hpp"
#include "stages/signature/fk_filter.hpp"
#include "stages/signature/trace_filter.hpp"
#include "stages/stage_extensions.hpp"

namespace seisdecon::signature {
namespace {

// The median of one side's depths, leaving out the zeros; zero if there are only those.
double median_depth(std::span<const Depths> depths, std::size_t side) {
  std::vector<double> values;
  for (const Depths& each : depths) {
    if (each[side] != 0) values.push_back(each[side]);
  }
  std::sort(values.begin(), values.end());
  return values.empty() ? 0 : values[values.size() / 2];
}

class SignatureStage final : public Stage, public SpreadStage {
 public:
  static StageDescription describe() {
    std::vector<Parameter> all = Signal::parameters();
    all.insert(
        all.end(),
        {Parameter("noise", Kind::Ratio,
                   "Noise power over signal power, rho. 0 is the exact inverse; more is steadier but leaves "
                   "more of "
                   "the signal in. `auto` measures it at each frequency.")
             .between(0, 1e12)
             .words({"auto"})
             .by_default("auto"),
         Parameter("average", Kind::Integer,
                   "Traces that share one estimate of `auto` values: each alone, its gather, a sample of the "
                   "survey, or "
                   "N neighbours. `auto` is the gather for a depth and in fk, and otherwise the survey.")
             .at_least(1)
             .words({"auto", "trace", "gather", "survey"})
             .by_default("auto"),
         Parameter("output", Kind::Choice,
                   "The filtered data, or the operator with its time zero at the middle sample.")
             .words({"data", "operator"})
             .by_default("data"),
         Parameter("domain", Kind::Choice,
                   "`time` filters each trace as if waves travelled vertically. `fk` follows the ghosts' "
                   "change with angle.")
             .words({"time", "fk"})
             .by_default("time"),
         Parameter("distributed", Kind::Choice,
                   "When all ranks share the work on one gather: if it exceeds `memory`, or always.")
             .words({"auto", "always"})
             .by_default("auto")});
    for (Parameter& each : GridReader::parameters()) all.push_back(std::move(each));
    return {"signature",
            "Removes a known signal in noise: ghosts, pulses, reverberation or a far-field signature.", all};
  }

  SignatureStage(Settings& settings, const Survey& survey)
      : settings_(settings),
        survey_(survey),
        in_fk_(settings.is("domain", "fk")),
        writes_operator_(settings.is("output", "operator")),
        signal_(settings, survey),
        estimator_(settings, survey, signal_, in_fk_),
        filter_(signal_, survey.samples) {
    choose_averaging();
    if (estimator_.noise_floor() == 0) require_invertible();
    if (in_fk_) prepare_fk();
    for (const char* key : {"dx", "dy", "shape", "check-spacing"}) {
      if (!in_fk_ && settings.given(key))
        settings.refuse(key, "it is for domain = fk. Set that too, or remove this key.");
    }
    if (settings.is("distributed", "always") && spreading() == Spreading::Never)
      settings.refuse("distributed", "it is for domain = fk. Set that too, or remove this key.");
  }

  Scope scope() const override {
    const bool alone = over_ == Over::Survey || over_ == Over::Trace;
    return alone && !in_fk_ && !estimator_.finds_depths() ? Scope::Trace : Scope::Gather;
  }

  Spreading spreading() const override {
    if (scope() == Scope::Trace || is_local()) return Spreading::Never;
    return settings_.is("distributed", "always") ? Spreading::Always : Spreading::WhenTooLarge;
  }

  std::size_t workspace_bytes(std::size_t traces) const override { return spread_workspace_bytes(traces, 1); }
  std::size_t spread_workspace_bytes(std::size_t traces, std::size_t ranks) const override {
    return in_fk_ ? fk_workspace_bytes(fk_size_, traces, ranks) : 0;
  }

  std::optional<DesignPass> design_pass() const override {
    constexpr std::size_t kSurveySample = 1000;
    if (over_ != Over::Survey || fixed_) return std::nullopt;
    return DesignPass{estimator_.sums(), kSurveySample};
  }

  void measure(const Gather& gather, std::span<double> sums) override {
    LoneTeam team(gather.traces());
    estimator_.measure(gather, {0, gather.traces()}, signal_.ghosts().known_depths(gather), team, sums);
  }

  void design(std::span<const double> sums) override { fixed_ = estimator_.conclude(sums); }

  void apply(Gather& gather) override {
    if (is_local()) return apply_locally(gather);
    LoneTeam team(gather.traces());
    apply_spread(gather, team);
  }

  void apply_spread(Gather& slab, GatherTeam& team) override {
    const std::vector<Depths> known = known_depths(slab, team);
    const Estimate estimate = fixed_ ? *fixed_ : estimate_from(slab, {0, slab.traces()}, known, team);
    report(slab, estimate);
    if (in_fk_) return apply_in_fk(slab, known, estimate, team);
    team.agree([&] {
      filter_.set_noise(estimate.noise);
      const std::size_t first = team.slab(team.rank()).first;
      for (std::size_t i = 0; i < slab.traces(); ++i)
        apply_in_time(estimate.complete(known[first + i]), slab.trace(i));
    });
  }

 private:
  using Over = Averaging::Over;

  bool is_local() const { return over_ == Over::Trace || over_ == Over::Neighbours; }

  void choose_averaging() {
    if (!estimator_.finds_noise() && !estimator_.finds_depths()) {
      fixed_ = Estimate{.noise = {{estimator_.noise_floor()}}};
    } else if (settings_.is("average", "auto")) {
      over_ = estimator_.finds_depths() || in_fk_ ? Over::Gather : Over::Survey;
    } else {
      over_ = averaging_.emplace(settings_).over;
    }
    if (in_fk_ && is_local())
      settings_.refuse("average", "the fk filter is one for the whole gather. Use gather or survey.");
  }

  void require_invertible() {
    const Ghosts& ghosts = signal_.ghosts();
    const bool perfect_ghost = ghosts.count() > 0 && std::abs(ghosts.reflection()) == 1;
    if (!perfect_ghost && signal_.inverse(ghosts.nominal(0), {}, 0, 0).dies_away) return;
    settings_.refuse("noise",
                     "the signal's spectrum has a zero, so its exact inverse rings for ever. Use auto, or a "
                     "small value such as 0.01.");
  }

  // Pads the traces by as much as the operator rings, or may ring where the data decide it.
  void prepare_fk() {
    constexpr double kDeepTow = 15;
    constexpr double kTailShare = 1e-3;
    constexpr std::size_t kLongestPadding = 32768;
    if (signal_.ghosts().count() == 0)
      settings_.refuse("domain",
                       "only ghosts change with angle. Give receiver-depth or source-depth, or use time.");
    grid_.emplace(settings_, survey_);
    const Depths depths = signal_.ghosts().nominal(kDeepTow);
    // Whole samples of delay leave out the weak tail at the Nyquist frequency, which never ends.
    Depths whole = depths;
    const double per_sample = 1 / signal_.ghosts().delay(1);
    for (double& depth : whole) depth = std::ceil(depth / per_sample) * per_sample;
    const std::size_t ringing =
        signal_.inverse(whole, {{estimator_.noise_floor()}}, kLongestPadding, kTailShare).taps.reach();
    fk_size_ =
        dsp::fast_fft_size(survey_.samples + std::clamp(ringing, survey_.samples / 2,
                                                        std::max<std::size_t>(4 * survey_.samples, 8192)));
  }

  // For all of the team's traces.
  std::vector<Depths> known_depths(const Gather& slab, GatherTeam& team) const {
    const Ghosts& ghosts = signal_.ghosts();
    std::vector<Depths> depths(team.traces(), ghosts.nominal(0));
    if (!ghosts.any(Ghosts::Origin::Header)) return depths;
    std::vector<double> flat;
    team.agree([&] {
      for (const Depths& each : ghosts.known_depths(slab)) flat.insert(flat.end(), each.begin(), each.end());
    });
    flat = team.join(flat);
    for (std::size_t i = 0; i < depths.size(); ++i) depths[i] = {flat[2 * i], flat[2 * i + 1]};
    ghosts.warn_of_headers(slab, depths);
    return depths;
  }

  Estimate estimate_from(const Gather& gather, Range traces, std::span<const Depths> known,
                         GatherTeam& team) {
    std::vector<double> sums(estimator_.sums());
    estimator_.measure(gather, traces, known, team, sums);
    return estimator_.conclude(sums);
  }

  void report(const Gather& gather, const Estimate& estimate) const {
    for (const std::size_t side : {kSource, kReceiver}) {
      if (signal_.ghosts().origin(side) != Ghosts::Origin::Estimated) continue;
      if (estimate.depths[side] != 0) {
        gather.note(kDepthKeys[side], estimate.depths[side]);
        if (estimate.uncertainties[side] > 0.25) {
          gather.warn(
              fmt::format("{} = auto: the notch is faint, so the depth may be out by over 0.5 m. Try average "
                          "= survey, or give the depth.",
                          kDepthKeys[side]));
        }
      } else {
        gather.warn(fmt::format(
            "{} = auto: no ghost is evident, so none is removed. If there is one, its notch may lie "
            "above the data's band: give the depth.",
            kDepthKeys[side]));
      }
    }
    if (over_ == Over::Gather && estimator_.finds_noise() &&
        !signal_.is_trivial(estimate.complete(signal_.ghosts().nominal(0))))
      gather.note("noise", estimate.typical_noise);
    if (estimate.notches_missing)
      gather.warn(
          "the data do not show this signal's notches. Check the depths and delays, or try receiver-depth = "
          "auto.");
  }

  // Each trace has its own estimate. All are made before any trace changes.
  void apply_locally(Gather& gather) {
    LoneTeam whole(gather.traces());
    const std::vector<Depths> known = known_depths(gather, whole);
    std::vector<Estimate> estimates;
    std::vector<Depths> found;
    for (std::size_t i = 0; i < gather.traces(); ++i) {
      const auto [first, end] = averaging_->span_of(i, gather.traces());
      LoneTeam team(end - first);
      estimates.push_back(
          estimate_from(gather, {first, end - first}, std::span(known).subspan(first, end - first), team));
      found.push_back(estimates.back().depths);
    }
    report(gather, {.depths = {median_depth(found, kSource), median_depth(found, kReceiver)}});
    for (std::size_t i = 0; i < gather.traces(); ++i) {
      filter_.set_noise(estimates[i].noise);
      apply_in_time(estimates[i].complete(known[i]), gather.trace(i));
    }
  }

  static void replace_by_spike(std::span<float> trace, float size) {
    std::fill(trace.begin(), trace.end(), 0.0F);
    trace[trace.size() / 2] = size;
  }

  void apply_in_time(const Depths& depths, std::span<float> trace) {
    if (writes_operator_ && dsp::peak_amplitude(trace) > 0) replace_by_spike(trace, 1);
    filter_.apply(depths, trace);
  }

  // The f-k filter takes the gather for one depth and one start time.
  Depths require_level(const Gather& slab, const std::vector<Depths>& known, GatherTeam& team) const {
    std::vector<double> starts;
    team.agree([&] {
      for (std::size_t i = 0; i < slab.traces(); ++i) starts.push_back(slab.start_time(i));
    });
    starts = team.join(starts);
    const Depths level{median_depth(known, kSource), median_depth(known, kReceiver)};
    bool slanted = false;
    for (std::size_t i = 0; i < starts.size(); ++i) {
      if (std::abs(starts[i] - starts.front()) > 0.1 * survey_.dt) {
        throw InputError(fmt::format(
            "signature: gather {}, trace {}: it starts at {:g} ms, but the first trace at {:g} ms. "
            "Give all one delay, or use domain = time.",
            slab.key(), i + 1, starts[i] * 1e3, starts.front() * 1e3));
      }
      for (const std::size_t side : {kSource, kReceiver})
        slanted = slanted || std::abs(known[i][side] - level[side]) > 0.1 * level[side];
    }
    if (slanted)
      slab.warn(
          "depths vary by over 10% in a gather, and fk uses their median. domain = time follows each trace.");
    return level;
  }

  void apply_in_fk(Gather& slab, const std::vector<Depths>& known, const Estimate& estimate,
                   GatherTeam& team) {
    const FkDesign design{grid_->read(slab, team), estimate.complete(require_level(slab, known, team)),
                          estimate.noise, fk_size_};
    if (team.traces() == 1)
      slab.warn("a gather of one trace shows no angles, so it is filtered as if vertical.");
    const std::size_t middle = design.grid.lines / 2 * design.grid.per_line + design.grid.per_line / 2;
    std::vector<bool> dead;
    for (std::size_t i = 0; i < slab.traces(); ++i) {
      dead.push_back(dsp::peak_amplitude(slab.trace(i)) == 0);
      if (writes_operator_)
        replace_by_spike(slab.trace(i), team.slab(team.rank()).first + i == middle ? 1 : 0);
    }
    if (!signal_.is_trivial(design.depths)) filter_in_fk(signal_, design, slab, team);
    for (std::size_t i = 0; i < slab.traces(); ++i) {
      if (dead[i]) replace_by_spike(slab.trace(i), 0);
    }
  }

  const Settings& settings_;
  const Survey& survey_;
  bool in_fk_;
  bool writes_operator_;
  Signal signal_;
  Estimator estimator_;
  TraceFilter filter_;
  Over over_ = Over::Survey;
  std::optional<Averaging> averaging_;
  std::optional<Estimate> fixed_;  ///< once one estimate serves every gather
  std::optional<GridReader> grid_;
  std::size_t fk_size_ = 0;
};

}  // namespace

SEISDECON_STAGE(SignatureStage);

}  // namespace seisdecon::signature
