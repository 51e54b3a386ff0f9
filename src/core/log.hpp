#pragma once

#include <string_view>

/// Messages for the user, on standard error. Only the first rank prints, so each appears once.
namespace seisdecon::log {

void silence(bool silent);
void note(std::string_view text);
void warning(std::string_view text);
void error(std::string_view text);

/// Draws a line that the next status or message replaces. For terminals only.
void status(std::string_view text);

}  // namespace seisdecon::log
