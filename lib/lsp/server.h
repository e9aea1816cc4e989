// The language server (docs/editors.md). It answers one message at a time.
#pragma once

#include <iosfwd>
#include <optional>

namespace icm::lsp {

/// Runs until the editor says `exit` or goes away, and says whether it had asked for a shutdown.
/// Throws InputError if `in` is not the protocol. If the process `editor` ends, so does this one.
bool serve(std::istream& in, std::ostream& out, std::optional<int> editor = std::nullopt);

} // namespace icm::lsp
