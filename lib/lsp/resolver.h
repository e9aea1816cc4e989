// Says which declarations a name refers to. The checker's word counts where it has one. Elsewhere a
// name means the innermost declaration that can be seen, or a member of what is before its dot.
#pragma once

#include "lsp/analysis.h"

namespace icm::lsp {

using Declarations = std::vector<const Declaration*>;

class Resolver {
public:
  explicit Resolver(const Analysis& analysis);

  /// Of the name that starts at `name`. A declaration refers to itself.
  const Declarations& resolve(Location name);
  /// The same from the syntax alone.
  Declarations resolveBySyntax(Location name);

  /// One for each name that means something at `place`.
  [[nodiscard]] Declarations visibleAt(Location place) const;
  /// What may follow the name at `receiver` and a dot.
  Declarations membersOf(Location receiver);
  /// The others that must keep the same name: the cases of a machine and their members, the
  /// procedure of an interface, and marks in other places.
  Declarations twinsOf(const Declaration& declaration);

  const Analysis& analysis;

private:
  void add(const Declaration& declaration);
  [[nodiscard]] bool declaresVariable(const Declaration& binding) const;
  [[nodiscard]] Declarations declaredAt(const std::set<Location>& places) const;
  [[nodiscard]] Declarations checkersWordOn(Location name) const;
  [[nodiscard]] Declarations lookUp(std::string_view name, Location place) const;

  std::map<std::string_view, Declarations> byName_;
  std::map<Location, const Declaration*> byPlace_;
  std::map<const Declaration*, Declarations> byOwner_;
  std::map<Location, Declarations> resolved_;
  size_t depth_ = 0;
};

} // namespace icm::lsp
