#include "seisdecon/parameters.hpp"

namespace seisdecon {

Parameter::Parameter(std::string parameter_name, Kind parameter_kind, std::string help_text)
    : name(std::move(parameter_name)), kind(parameter_kind), help(std::move(help_text)) {}

Parameter& Parameter::by_default(std::string text) {
  default_text = std::move(text);
  return *this;
}

Parameter& Parameter::when_absent(std::string description) {
  absent_text = std::move(description);
  return *this;
}

Parameter& Parameter::required() {
  is_required = true;
  return *this;
}

Parameter& Parameter::words(std::vector<std::string> accepted) {
  accepted_words = std::move(accepted);
  return *this;
}

Parameter& Parameter::positive() {
  excludes_minimum = true;
  return at_least(0);
}

Parameter& Parameter::at_least(double lowest) {
  minimum = lowest;
  return *this;
}

Parameter& Parameter::between(double lowest, double highest) {
  maximum = highest;
  return at_least(lowest);
}

Parameter& Parameter::list(std::size_t count) {
  is_list = true;
  list_size = count;
  return *this;
}

Parameter& Parameter::repeatable() {
  is_repeatable = true;
  return *this;
}

}  // namespace seisdecon
