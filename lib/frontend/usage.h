// What a program's --help says, as data. Its manual page and shell completions are made from it.
#pragma once

#include <string>
#include <vector>

namespace icm {

struct Usage {
  struct Option {
    std::vector<std::string> names; ///< With their dashes. None for an argument.
    /// Empty for a flag. `a|b` lists the choices.
    std::string value;
    std::string help;
    bool takesFile = false;
  };
  std::string name;
  std::string help;
  std::string footer;
  std::vector<Option> options;
  std::vector<Usage> commands;
};

std::string manualPage(const Usage& program);
std::string bashCompletion(const Usage& program);
std::string zshCompletion(const Usage& program);
std::string fishCompletion(const Usage& program);

} // namespace icm
