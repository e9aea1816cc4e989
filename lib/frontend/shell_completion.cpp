#include "frontend/usage.h"

#include <absl/strings/str_replace.h>
#include <fmt/format.h>

namespace icm {
namespace {

using Option = Usage::Option;

/// With blanks between them, if the option has any.
std::string choicesOf(const Option& option) {
  return option.value.find('|') != std::string::npos
             ? absl::StrReplaceAll(option.value, {{"|", " "}})
             : "";
}

std::string functionOf(const Usage& program) {
  return "_" + absl::StrReplaceAll(program.name, {{"-", "_"}});
}

/// The body of one case of a `case` on the command.
std::string bashCase(const Usage& usage) {
  std::string values;
  std::vector<std::string> flags;
  std::vector<std::string> commands;
  for (const Option& option : usage.options) {
    flags.insert(flags.end(), option.names.begin(), option.names.end());
    if (!option.names.empty() && !option.value.empty())
      values += fmt::format("    {}) {} ;;\n", fmt::join(option.names, "|"),
                            option.takesFile ? "words=" : "words='" + choicesOf(option) + " '");
  }
  commands.reserve(usage.commands.size());
  for (const Usage& command : usage.commands)
    commands.push_back(command.name);
  return fmt::format("    case $previous in\n{}"
                     "    *) if [[ $current == -* ]]; then words='{}'; else words='{}'; fi ;;\n"
                     "    esac ;;\n",
                     values, fmt::join(flags, " "), fmt::join(commands, " "));
}

std::string zshText(const std::string& text) {
  return absl::StrReplaceAll(text, {{"'", "'\\''"}, {"[", "\\["}, {"]", "\\]"}, {":", "\\:"}});
}

std::string zshArguments(const Usage& usage) {
  std::string text = "_arguments";
  for (const Option& option : usage.options) {
    const std::string choices = choicesOf(option);
    const std::string values = choices.empty() ? " " : "(" + choices + ")";
    const std::string action =
        option.value.empty()
            ? ""
            : fmt::format(":{}:{}", zshText(option.value), option.takesFile ? "_files" : values);
    if (option.names.empty())
      text += fmt::format(" \\\n    '{}{}'", option.value.ends_with("...") ? "*" : "", action);
    for (const std::string& name : option.names)
      text += fmt::format(" \\\n    '*{}[{}]{}'", name, zshText(option.help), action);
  }
  return text;
}

std::string fishText(const std::string& text) {
  return "'" + absl::StrReplaceAll(text, {{"\\", "\\\\"}, {"'", "\\'"}}) + "'";
}

std::string fishLines(const std::string& start, const Usage& usage) {
  std::string text;
  for (const Option& option : usage.options) {
    if (option.names.empty())
      continue;
    text += start;
    for (const std::string& name : option.names)
      text += name.starts_with("--") ? " -l " + name.substr(2) : " -s " + name.substr(1);
    if (!option.value.empty())
      text += option.takesFile ? " -r -F" : " -x -a " + fishText(choicesOf(option));
    text += " -d " + fishText(option.help) + "\n";
  }
  for (const Usage& command : usage.commands)
    text += fmt::format("{} -f -a {} -d {}\n", start, command.name, fishText(command.help));
  return text;
}

} // namespace

std::string bashCompletion(const Usage& program) {
  std::string cases;
  for (const Usage& command : program.commands)
    cases += fmt::format("  {})\n{}", command.name, bashCase(command));
  return fmt::format(R"({0}() {{
  local current=$2 previous=$3 command='' words
  [[ $COMP_CWORD -gt 1 ]] && command=${{COMP_WORDS[1]}}
  case $command in
{2}  *)
{3}  esac
  # With no words, the shell offers files.
  [[ -n $words ]] && compopt +o default 2>/dev/null
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}}
complete -o default -F {0} {1}
)",
                     functionOf(program), program.name, cases, bashCase(program));
}

std::string zshCompletion(const Usage& program) {
  if (program.commands.empty())
    return fmt::format("#compdef {}\n{}\n", program.name, zshArguments(program));
  std::string names;
  std::string cases;
  for (const Usage& command : program.commands) {
    names += fmt::format("\n  '{}:{}'", command.name, zshText(command.help));
    cases += fmt::format("  {}) {} ;;\n", command.name, zshArguments(command));
  }
  return fmt::format(R"(#compdef {}
local -a names=({})
if (( CURRENT > 2 )) && [[ $words[2] != -* ]]; then
  shift words
  (( CURRENT-- ))
  case $words[1] in
{}  esac
else
  {} \
    ':command:{{_describe command names}}'
fi
)",
                     program.name, names, cases, zshArguments(program));
}

std::string fishCompletion(const Usage& program) {
  const std::string start = "complete -c " + program.name;
  std::string text =
      fishLines(program.commands.empty() ? start : start + " -n __fish_use_subcommand", program);
  for (const Usage& command : program.commands)
    text += fishLines(fmt::format("{} -n '__fish_seen_subcommand_from {}'", start, command.name),
                      command);
  return text;
}

} // namespace icm
