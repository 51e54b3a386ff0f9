#include "io/history.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/text.hpp"

namespace seisdecon {
namespace {

using HistoryJson = nlohmann::ordered_json;

// Printing JSON recurses, so deep nesting from another program could exhaust the stack.
constexpr int kDeepestHistory = 32;

std::string history_text(const HistoryJson& steps) {
  return steps.dump(-1, ' ', false, HistoryJson::error_handler_t::replace);
}

}  // namespace

std::string as_history(const std::string& text) {
  if (trim(text).empty()) return "[]";
  bool is_too_deep = false;
  const auto watch_depth = [&](int depth, HistoryJson::parse_event_t /*event*/, HistoryJson& /*value*/) {
    is_too_deep = is_too_deep || depth > kDeepestHistory;
    return !is_too_deep;
  };
  const HistoryJson steps = HistoryJson::parse(text, watch_depth, false);
  const auto is_step = [](const HistoryJson& step) { return step.is_object(); };
  if (!is_too_deep && steps.is_array() && std::all_of(steps.begin(), steps.end(), is_step)) return text;
  return history_text(HistoryJson::array({HistoryJson::object({{"note", text}})}));
}

bool history_shows_processing(const std::string& history) {
  const HistoryJson steps = HistoryJson::parse(history);
  return std::any_of(steps.begin(), steps.end(), [](const HistoryJson& step) {
    const bool is_run = step.contains("command") && step["command"] == "run";
    return is_run || (step.contains("stages") && !step["stages"].empty());
  });
}

std::string join_histories(const std::vector<std::string>& histories) {
  HistoryJson all = HistoryJson::array();
  for (auto history = histories.begin(); history != histories.end(); ++history) {
    if (std::find(histories.begin(), history, *history) != history) continue;
    for (HistoryJson& step : HistoryJson::parse(*history)) all.push_back(std::move(step));
  }
  return history_text(all);
}

}  // namespace seisdecon
