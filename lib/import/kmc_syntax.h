// The peers of a KMC or ChorGram file, with their names as they are written.
#pragma once

#include "import/tokens.h"
#include "ir/graph.h"
#include "support/name_table.h"

namespace icm::kmc {

constexpr std::string_view LineComment = "--";

/// An edge whose partner may not have been read yet.
struct Exchange {
  StateId from = 0;
  StateId to = 0;
  std::string_view partner; ///< Empty for a skip.
  Action action = Action::Skip;
  MessageId message = 0;
  Location origin = 0;
};

struct Peer {
  NameTable states;
  StateId initial = 0;
  std::vector<Exchange> exchanges;
};

struct System {
  NameTable names; ///< Of the peers.
  std::vector<Peer> peers;
  NameTable messages;
  bool isNumbered = false; ///< A partner may also be given by its place in the file.
};

// These throw InputError.

System readAutomata(const SourceFile& file);
System readSessionTypes(const SourceFile& file);

/// `!` or `?`
Action readDirection(Tokens& tokens);
/// `MESSAGE` or `MESSAGE<TYPE>`
std::string readTypedMessage(Tokens& tokens);

} // namespace icm::kmc
