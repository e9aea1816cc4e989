#include "import/kmc_syntax.h"

#include <fmt/core.h>

namespace icm::kmc {

Action readDirection(Tokens& tokens) {
  if (tokens.takeIf("?"))
    return Action::Read;
  if (!tokens.takeIf("!"))
    tokens.failExpecting("'!' or '?'");
  return Action::Write;
}

std::string readTypedMessage(Tokens& tokens) {
  std::string message(tokens.word("a message"));
  if (tokens.takeIf("<")) {
    message += fmt::format("<{}>", tokens.word("a type"));
    tokens.expect(">");
  }
  return message;
}

} // namespace icm::kmc
