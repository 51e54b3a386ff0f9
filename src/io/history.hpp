#pragma once

#include <string>
#include <vector>

/// A file's history is a JSON array with one object per step.
namespace seisdecon {

/// The text if it is such an array, and otherwise an array whose one step holds it as a note.
std::string as_history(const std::string& text);
/// Whether any step was a run, and so may have changed the samples.
bool history_shows_processing(const std::string& history);
/// The steps of each different history, in order.
std::string join_histories(const std::vector<std::string>& histories);

}  // namespace seisdecon
