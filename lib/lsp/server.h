// The language server (docs/editors.md). It answers one message at a time.
#pragma once

#include <iosfwd>

namespace icm::lsp {

/// Runs until the editor says `exit` or goes away, and says whether it had asked for a shutdown.
/// Throws InputError if `in` is not the protocol.
bool serve(std::istream& in, std::ostream& out);

} // namespace icm::lsp
