// Finds every name in the workspace that stands for the same thing as a given one, and renames
// them.
#pragma once

#include "lsp/workspace.h"

namespace icm::lsp {

/// A lexeme of code, in terms that outlast an analysis and a rename.
struct Place {
  std::string file; ///< Its identity.
  size_t index = 0;

  bool operator==(const Place&) const = default;
  bool operator<(const Place& other) const {
    return std::tie(file, index) < std::tie(other.file, other.index);
  }
};

struct Occurrence {
  Range range;
  bool isDeclaration = false;
};

using Occurrences = std::map<Place, Occurrence>;

// `name` is where a name starts in the analysis of `resolver`.

/// In that analysis alone.
Occurrences findNearbyOccurrences(Location name, Resolver& resolver);
Occurrences findOccurrences(Location name, Resolver& resolver, const Workspace& workspace);
/// Throws Refusal if the name is not the user's to change.
void requireRenamable(Location name, Resolver& resolver);
/// Those to replace. Throws Refusal if that would change what any name means, or add an error.
Occurrences planRename(Location name, const std::string& newName, Resolver& resolver,
                       const Workspace& workspace);

} // namespace icm::lsp
