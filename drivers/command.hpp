#pragma once

#include <string>
#include <vector>

#include "parallel/communicator.hpp"
#include "seisdecon/parameters.hpp"

namespace seisdecon {

enum ExitStatus { kExitDone = 0, kExitFailed = 1, kExitBadInput = 2, kExitResumable = 75 };

/// A parsed command line.
struct Invocation {
  std::vector<std::string> arguments;  ///< the words that are not options
  std::vector<Assignment> flags;       ///< the options, in order
  Communicator ranks;
};

struct Command {
  std::string name;
  std::string arguments;  ///< for the usage line, such as "IN... OUT.h5"
  std::string summary;    ///< one line
  std::string details;    ///< further help and examples, printed as written
  std::size_t fewest_arguments = 0;
  std::size_t most_arguments = 0;
  std::vector<Parameter> options;
  /// Accepts options that it does not declare, such as `--predictive.gap`, and checks them itself.
  bool takes_other_options = false;
  /// Shares its work among the ranks. Any other command runs on the first rank only.
  bool is_parallel = false;
  /// Returns the exit status.
  int (*run)(const Command&, const Invocation&) = nullptr;

  /// The checked values of the declared options.
  Settings settings(const Invocation& invocation) const { return {name, options, invocation.flags}; }
};

/// Each command's file calls this once, while its statics are initialised.
bool register_command(Command (*describe)()) noexcept;
/// In alphabetical order.
std::vector<Command> all_commands();

/// Throws InputError for a malformed line. `words` follow the command's name.
Invocation parse_command_line(const Command& command, const std::vector<std::string>& words);

/// Both lists, for commands that add shared options to their own.
std::vector<Parameter> operator+(std::vector<Parameter> first, const std::vector<Parameter>& second);

}  // namespace seisdecon
