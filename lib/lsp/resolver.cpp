#include "lsp/resolver.h"

#include <algorithm>

namespace icm::lsp {
namespace {

using Kind = Declaration::Kind;

/// Of names that are resolved for the sake of others, as `a` is for the `b` of `a.b`.
constexpr size_t MaxDepth = 200;

bool hasSameHome(const Declaration& a, const Declaration& b) {
  return a.owner == b.owner && a.scope.begin == b.scope.begin && a.scope.length == b.scope.length;
}

bool areCasesOfOneMachine(const Declaration* a, const Declaration* b) {
  return a != nullptr && b != nullptr && a->is(Kind::Machine) && b->is(Kind::Machine) &&
         a->name == b->name && hasSameHome(*a, *b);
}

} // namespace

Resolver::Resolver(const Analysis& analysis) : analysis(analysis) {
  for (const bool isBinding : {false, true})
    for (const AnalysedFile& file : analysis.files())
      for (const Declaration& declaration : file.declarations)
        if (declaration.is(Kind::Binding) == isBinding &&
            (!isBinding || declaresVariable(declaration)))
          add(declaration);
}

void Resolver::add(const Declaration& declaration) {
  byName_[declaration.name].push_back(&declaration);
  byPlace_[declaration.span.begin] = &declaration;
  if (!declaration.is(Kind::Parameter))
    byOwner_[declaration.owner].push_back(&declaration);
}

bool Resolver::declaresVariable(const Declaration& binding) const {
  const Location place = binding.span.begin;
  if (analysis.meanings().types.contains(place))
    return true;
  return checkersWordOn(place).empty() && lookUp(binding.name, place).empty();
}

Declarations Resolver::declaredAt(const std::set<Location>& places) const {
  Declarations found;
  for (const Location place : places)
    if (const auto declaration = byPlace_.find(place); declaration != byPlace_.end())
      found.push_back(declaration->second);
  return found;
}

Declarations Resolver::checkersWordOn(Location name) const {
  const auto& known = analysis.meanings().declarations;
  const auto places = known.find(name);
  return places != known.end() ? declaredAt(places->second) : Declarations();
}

Declarations Resolver::lookUp(std::string_view name, Location place) const {
  const auto candidates = byName_.find(name);
  if (candidates == byName_.end())
    return {};
  const AnalysedFile& file = analysis.fileAt(place);
  // A scope that starts later lies within one that starts earlier. A file hides those it imports.
  using Rank = std::pair<Location, size_t>;
  const auto rankOf = [&](const Declaration& declaration) -> Rank {
    const Span scope = declaration.scope;
    if (scope.begin <= place && place < scope.end())
      return {scope.begin, 0};
    const auto import = std::ranges::find_if(file.imports, [&](size_t index) {
      return analysis.files()[index].source().base == scope.begin;
    });
    return {0, import != file.imports.end() ? *import + 1 : 0};
  };
  Declarations found;
  Rank best{0, 1};
  for (const Declaration* declaration : candidates->second) {
    const Rank rank = rankOf(*declaration);
    if (rank > best)
      found.clear();
    if (rank >= best) {
      found.push_back(declaration);
      best = rank;
    }
  }
  return found;
}

Declarations Resolver::visibleAt(Location place) const {
  Declarations visible;
  for (const auto& [name, declarations] : byName_)
    if (const Declarations found = lookUp(name, place); !found.empty())
      visible.push_back(found[0]);
  return visible;
}

Declarations Resolver::membersOf(Location receiver) {
  Declarations members;
  const auto addMarksOf = [&](const Declaration* owner) {
    std::ranges::copy_if(byOwner_[owner], std::back_inserter(members),
                         [](const Declaration* member) { return member->is(Kind::Mark); });
  };
  const auto& records = analysis.meanings().records;
  bool isValue = false;
  std::set<const Declaration*> seen;
  for (Declarations open = resolve(receiver); !open.empty();) {
    const Declaration* next = open.back();
    open.pop_back();
    if (!seen.insert(next).second)
      continue;
    isValue = isValue || next->is(Kind::Variable) || next->is(Kind::Field);
    if (const auto known = records.find(next->span.begin); known != records.end())
      std::ranges::copy(declaredAt(known->second), std::back_inserter(open));
    if (next->type != 0)
      std::ranges::copy(resolve(next->type), std::back_inserter(open));
    if (!next->hasMembers() || (isValue && !next->is(Kind::Record)))
      continue;
    std::ranges::copy(byOwner_[next], std::back_inserter(members));
    if (next->is(Kind::Machine)) // The checker names only its first case.
      std::ranges::copy(twinsOf(*next), std::back_inserter(open));
    // It may pass marks in the procedures that it calls.
    if (next->is(Kind::Process) && next->owner != nullptr)
      addMarksOf(next->owner);
    if (next->is(Kind::Process) || next->is(Kind::Machine))
      addMarksOf(nullptr);
  }
  std::ranges::sort(members, {}, [](const Declaration* member) { return member->span.begin; });
  members.erase(std::ranges::unique(members).begin(), members.end());
  return members;
}

Declarations Resolver::resolveBySyntax(Location name) {
  const LexemeTable& lexemes = analysis.fileAt(name).lexemes;
  const size_t index = lexemes.indexFrom(name);
  const std::string_view text = lexemes.code()[index].text;
  if (!lexemes.followsDot(index))
    return lookUp(text, name);
  const std::optional<size_t> receiver = lexemes.receiverOf(index);
  Declarations members =
      receiver ? membersOf(lexemes.code()[*receiver].span.begin) : Declarations();
  std::erase_if(members, [&](const Declaration* member) { return member->name != text; });
  return members;
}

const Declarations& Resolver::resolve(Location name) {
  const auto [entry, isNew] = resolved_.try_emplace(name); // Empty meanwhile, which ends a cycle.
  if (!isNew || depth_ == MaxDepth)
    return entry->second;
  const auto own = byPlace_.find(name);
  Declarations found = own != byPlace_.end() ? Declarations{own->second} : checkersWordOn(name);
  if (found.empty()) {
    ++depth_;
    found = resolveBySyntax(name);
    --depth_;
  }
  return entry->second = std::move(found);
}

Declarations Resolver::twinsOf(const Declaration& declaration) {
  Declarations interfaces;
  if (declaration.is(Kind::Procedure) && declaration.owner != nullptr)
    for (const Location name : declaration.owner->interfaces)
      std::ranges::copy(resolve(name), std::back_inserter(interfaces));
  Declarations twins;
  for (const Declaration* other : byName_[declaration.name]) {
    const bool areMembers =
        other->kind == declaration.kind && (!other->isLocal || other->is(Kind::Mark));
    if (other != &declaration &&
        (hasSameHome(*other, declaration) || std::ranges::count(interfaces, other->owner) > 0 ||
         (areMembers && areCasesOfOneMachine(other->owner, declaration.owner))))
      twins.push_back(other);
  }
  return twins;
}

} // namespace icm::lsp
