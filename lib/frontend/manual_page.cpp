#include "frontend/usage.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <fmt/format.h>

namespace icm {
namespace {

std::string roff(const std::string& text) {
  const std::string escaped = absl::StrReplaceAll(
      text, {{"\\", "\\e"}, {"-", "\\-"}, {"'", "\\(aq"}, {"^", "\\(ha"}, {"\n", "\n.PP\n"}});
  return escaped.starts_with('.') ? "\\&" + escaped : escaped;
}

std::string synopsis(const std::string& words, const Usage& usage) {
  std::string line = fmt::format(R"(\fB{}\fR [\fIOPTION\fR...])", roff(words));
  for (const Usage::Option& option : usage.options)
    if (option.names.empty())
      line += fmt::format(" \\fI{}\\fR", option.value);
  return line + "\n";
}

std::string listOptions(const Usage& usage) {
  std::string text;
  for (const auto& [names, value, help, takesFile] : usage.options)
    text += fmt::format(".TP\n\\fB{}\\fR{}\\fI{}\\fR\n{}.\n",
                        roff(fmt::to_string(fmt::join(names, ", "))),
                        names.empty() || value.empty() ? "" : " ", roff(value), roff(help));
  return usage.footer.empty() ? text : text + ".PP\n" + roff(usage.footer) + "\n";
}

} // namespace

std::string manualPage(const Usage& program) {
  std::string page = fmt::format(
      ".TH {} 1 \"\" \"icm " ICM_VERSION "\"\n.SH NAME\n{} \\- {}\n.SH SYNOPSIS\n",
      roff(absl::AsciiStrToUpper(program.name)), roff(program.name), roff(program.help));
  std::vector<std::string> forms;
  std::string commands;
  for (const Usage& command : program.commands) {
    forms.push_back(synopsis(program.name + " " + command.name, command));
    commands += fmt::format(".SS {} {}\n{}.\n{}", roff(program.name), roff(command.name),
                            roff(command.help), listOptions(command));
  }
  if (forms.empty())
    forms.push_back(synopsis(program.name, program));
  page += fmt::format("{}.SH OPTIONS\n{}", fmt::join(forms, ".br\n"), listOptions(program));
  if (!commands.empty())
    page += ".SH COMMANDS\n" + commands;
  return page +
         ".SH SEE ALSO\n\\fBicm\\fR(1), \\fBicm\\-opt\\fR(1), \\fBicm\\-test\\fR(1), "
         "\\fBicm\\-verify\\fR(1)\n.PP\nThe manual starts at \\fIshare/doc/icm/README.md\\fR, "
         "under the prefix that icm is installed in.\n";
}

} // namespace icm
