// The language server finds declarations from the syntax where the checker cannot. Where both can,
// they must agree.
#include "frontend/input.h"
#include "lsp/resolver.h"
#include "support/files.h"

#include <gtest/gtest.h>

namespace icm::lsp {
namespace {

/// Returns how many names it has compared.
size_t compareWithChecker(const std::string& path) {
  const Analysis analysis(path, {});
  Resolver resolver(analysis);
  size_t compared = 0;
  for (const auto& [name, places] : analysis.meanings().declarations) {
    const Declarations guessed = resolver.resolveBySyntax(name);
    for (const Location place : places) {
      const Declarations& known = resolver.resolve(place);
      EXPECT_EQ(known.size(), 1) << analysis.sources().describe(place);
      // Only its type tells the case that goes into a channel that is a parameter.
      if (known.empty() || (guessed.empty() && known[0]->is(Declaration::Kind::Case)))
        continue;
      Declarations same = resolver.twinsOf(*known[0]);
      same.push_back(known[0]);
      EXPECT_NE(std::ranges::find_first_of(guessed, same), guessed.end())
          << analysis.sources().describe(name);
      ++compared;
    }
  }
  return compared;
}

TEST(Resolver, AgreesWithTheChecker) {
  size_t compared = 0;
  const std::filesystem::path examples = identityOf(standardLibrary() / "../docs/examples");
  for (const std::string& path : findSourceFiles(examples))
    compared += compareWithChecker(path);
  EXPECT_GT(compared, 500);
}

} // namespace
} // namespace icm::lsp
