#include "promela/reader/reader.h"

#include "promela/reader/inlines.h"
#include "promela/reader/parse_tree.h"
#include "promela/reader/properties.h"
#include "promela/reader/statements.h"
#include "promela/reader/terms.h"
#include "promela/reader/tokens.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/text.h"
#include "syntax/antlr_lock.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

namespace icm::promela {
namespace {

constexpr auto Questions = std::to_array<std::string_view>({"ltl", "never", "always", "reachable"});

/// The first word of a --property that has a formula. Else nothing.
std::string_view questionOf(const SourceFile& asked) {
  const std::string_view text = asked.text;
  const std::string_view word(text.begin(), std::ranges::find_if(text, [](char c) {
                                return !absl::ascii_isalnum(c) && c != '_';
                              }));
  return word.size() < text.size() && std::ranges::count(Questions, word) > 0 ? word : "";
}

/// Each formula of --property comes after the file, and is parsed as one more `ltl` block.
Tokens withQuestionsWrapped(Tokens tokens, std::span<const SourceFile* const> asked) {
  for (const SourceFile* file : asked) {
    const auto isOwn = [&](const Token& token) {
      return token.span.begin >= file->base && token.span.begin < file->base + file->text.size();
    };
    const auto first = std::ranges::find_if(tokens, isOwn);
    if (first == tokens.end())
      throw InputError({file->base}, "expected a property");
    const auto last = std::find_if_not(first, tokens.end(), isOwn);
    const auto at = first - tokens.begin();
    tokens.insert(last, literalToken("}", std::prev(last)->span));
    tokens[at] = literalToken("ltl", tokens[at].span);
    tokens.insert(tokens.begin() + at + 1, literalToken("{", tokens[at].span));
  }
  return tokens;
}

class UnitReader {
public:
  UnitReader(Program& program, const Tokens& tokens, const Sources& sources)
      : program_(program), scope_(program, tokens, sources) {}

  void read(Syntax::FileContext* file) {
    program_.propositions.push_back({Term::Kind::AtLimit});
    for (const Syntax::ProctypeContext* one : file->proctype())
      addProctype(one->name->getText(), scope_.spanOf(one->name));
    for (Syntax::ClaimContext* one : file->claim())
      addProctype(one->NAME() != nullptr
                      ? one->NAME()->getText()
                      : fmt::format("never_{}", std::exchange(unnamedClaims_, unnamedClaims_ + 1)),
                  scope_.spanOf(one->getStart()))
          .isClaim = true;
    for (Syntax::MtypesContext* one : file->mtypes())
      scope_.addMtypes(one);
    for (Syntax::StructureContext* one : file->structure())
      scope_.addStructure(one);
    for (Syntax::DeclarationContext* one : file->declaration())
      scope_.declare(one);
    for (ProctypeId id = 0; Syntax::ProctypeContext * one : file->proctype())
      readHead(id++, one);
    for (Syntax::ProctypeContext* one : file->proctype())
      readNextBody(one->block());
    for (Syntax::ClaimContext* one : file->claim())
      readNextBody(one->block());
    scope_.enter(NoId);
    if (std::ranges::all_of(program_.proctypes,
                            [](const Proctype& one) { return one.active == 0; }))
      throw InputError(program_.start,
                       "no process runs: there is no 'init' and no 'active proctype'");
  }

  void readChecks(Syntax::FileContext* file, std::span<const SourceFile* const> asked) {
    std::vector<Property> own{plainProperty(Question::Assertions),
                              plainProperty(Question::DeadlockFree)};
    std::map<const SourceFile*, Property> given;
    for (size_t unnamed = 0; Syntax::LtlContext * one : file->ltl()) {
      const Span span = scope_.spanOf(one->getStart());
      const SourceFile* origin = &scope_.sources.fileAt(span.begin);
      if (std::ranges::count(asked, origin) > 0) {
        (given[origin] = propertyOf(scope_, questionOf(*origin), one->expr())).text = origin->text;
        continue;
      }
      Property& check = own.emplace_back(propertyOf(scope_, "ltl", one->expr()));
      check.text =
          one->NAME() != nullptr ? one->NAME()->getText() : fmt::format("ltl_{}", unnamed++);
      check.span = span;
      check.wording = "ltl " + collapseBlanks(scope_.sources.text(scope_.spanOf(one->expr())));
    }
    std::vector<std::string_view> labels;
    for (ProctypeId id = 0; id < program_.proctypes.size(); ++id)
      if (program_.proctypes[id].isClaim)
        own.push_back(propertyOfClaim(program_, id));
      else
        std::ranges::copy(std::views::keys(labels_[id]), std::back_inserter(labels));
    for (Property& check : propertiesOfLabels(program_, labels))
      if (findProperty(own, check.text) == nullptr)
        own.push_back(std::move(check));
    for (const Property& check : own) {
      if (std::ranges::count(program_.ownChecks, check.text) > 0)
        throw InputError(check.span, fmt::format("there is already a property '{}'", check.text));
      program_.ownChecks.push_back(check.text);
    }
    for (const SourceFile* text : asked)
      program_.checks.push_back(given.contains(text) ? given.at(text) : named(*text, own));
    if (asked.empty())
      program_.checks = std::move(own);
  }

  void resolveLabels() {
    for (Program::Label& label : program_.labels) {
      const auto [first, last] = labels_[label.proctype].equal_range(label.name);
      if (first == last)
        throw InputError(label.span,
                         fmt::format("'{}' has no label '{}'",
                                     program_.proctypes[label.proctype].name, label.name));
      for (const auto& [name, place] : std::ranges::subrange(first, last))
        if (place != NoId)
          label.places.push_back(place);
    }
  }

private:
  Proctype& addProctype(const std::string& name, Span span) {
    if (std::ranges::count(program_.proctypes, name, &Proctype::name) > 0)
      throw InputError(span, fmt::format("'{}' is already defined", name));
    if (program_.proctypes.size() > MaxProcesses)
      throw InputError(span, "there are more than " + counted(MaxProcesses, "proctype"));
    return program_.proctypes.emplace_back(name, span);
  }

  void readHead(ProctypeId id, Syntax::ProctypeContext* syntax) {
    Proctype& proctype = program_.proctypes[id];
    scope_.enter(id);
    proctype.active = syntax->active != nullptr || proctype.name == "init" ? 1 : 0;
    if (syntax->copies != nullptr)
      proctype.active = constantOf(scope_, syntax->copies, 0, MaxProcesses);
    if (syntax->priority() != nullptr)
      proctype.priority = numberOf(scope_, syntax->priority()->getStop());
    for (Syntax::DeclarationContext* parameters : syntax->declaration())
      for (const VariableId parameter : scope_.declare(parameters)) {
        Declared& declared = program_.variables[parameter];
        if (!declared.dimensions.empty())
          throw InputError(
              scope_.spanOf(parameters),
              fmt::format("a parameter cannot hold an array, and '{}' is one", declared.name));
        declared.initial.clear(); // Of a field.
        declared.creates.reset();
      }
    proctype.parameters = proctype.variables.size();
    if (syntax->provided != nullptr)
      proctype.provided = termOf(scope_, syntax->provided);
  }

  void readNextBody(Syntax::BlockContext* body) {
    scope_.enter(labels_.size());
    labels_.push_back(readBody(scope_, body));
  }

  [[nodiscard]] Property named(const SourceFile& text, std::vector<Property> known) const {
    known.push_back(plainProperty(Question::Terminates));
    if (const Property* found = findProperty(known, text.text))
      return *found;
    throw InputError(text.spanOf(text.text),
                     fmt::format("expected one of {}, terminates, or a formula after 'ltl', "
                                 "'always', 'never' or 'reachable'",
                                 fmt::join(program_.ownChecks, ", ")));
  }

  Program& program_;
  Scope scope_;
  size_t unnamedClaims_ = 0;
  std::vector<std::multimap<std::string, PlaceId>> labels_; ///< For each proctype.
};

} // namespace

bool looksLikePromela(const SourceFile& file) try {
  const std::string text = withoutComments(file);
  const auto isInWord = [&](size_t at) {
    return at < text.size() && (absl::ascii_isalnum(text[at]) || text[at] == '_');
  };
  // The first character of what follows each use of `word` outside all braces.
  const auto followers = [&](std::string_view word) {
    std::string found;
    for (size_t at = 0, depth = 0; at < text.size(); ++at) {
      depth += (text[at] == '{' ? 1 : 0) - (text[at] == '}' && depth > 0 ? 1 : 0);
      if (depth == 0 && text.compare(at, word.size(), word) == 0 && !isInWord(at - 1) &&
          !isInWord(at + word.size()))
        found += text[std::min(text.find_first_not_of(" \t\n", at + word.size()), text.size())];
    }
    return found;
  };
  const auto declares = [&](std::string_view word) {
    return std::ranges::any_of(followers(word), [](char c) {
      return absl::ascii_isalpha(c) || c == '_' || !absl::ascii_isascii(c);
    });
  };
  return (declares("proctype") || followers("init").find('{') != std::string::npos) &&
         !declares("process") && !declares("import");
} catch (const InputError&) {
  return false;
}

Program readProgram(const SourceFile& file, std::span<const std::string> defines,
                    std::span<const std::string> properties, Sources& sources, Budget& budget) {
  std::vector<const SourceFile*> asked;
  std::vector<const SourceFile*> texts{&file};
  for (const std::string& text : properties)
    if (asked.push_back(&addText(sources, "<--property>", collapseBlanks(text)));
        !questionOf(*asked.back()).empty())
      texts.push_back(asked.back());
  const Preprocessed text = preprocess(texts, defines, sources, budget);

  const std::scoped_lock turn(antlrMutex());
  Tokens tokens = withQuestionsWrapped(tokensOf(text), std::span(texts).subspan(1));
  refuseUnsupported(tokens);
  tokens = withInlinesExpanded(tokens);
  settleNames(tokens);
  tokens = withImpliedSemicolons(std::move(tokens));
  checkNesting(tokens);
  const ParseTree tree(tokens);

  Program program{.start = {file.base}};
  UnitReader reader(program, tokens, sources);
  reader.read(tree.root());
  reader.readChecks(tree.root(), asked);
  reader.resolveLabels();
  return program;
}

} // namespace icm::promela
