// Answers an editor's questions, in the protocol's JSON.
#pragma once

#include "lsp/connection.h"
#include "lsp/workspace.h"

namespace icm::lsp {

/// What the editor has said that it understands.
struct Abilities {
  bool markdown = false;
  bool nestedSymbols = false;
};

/// What the server tells the editor that it can do.
Json capabilities();

/// Nothing for an unknown method. Throws Refusal, or Json::exception for bad parameters.
std::optional<Json> reply(const std::string& method, const Json& parameters, Workspace& workspace,
                          Abilities abilities);

Json diagnosticsOf(const std::string& uri, Workspace& workspace);

/// A number below zero counts as zero.
Point readPoint(const Json& position);

} // namespace icm::lsp
