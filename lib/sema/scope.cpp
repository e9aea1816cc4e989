#include "sema/scope.h"

#include "sema/context.h"
#include "support/text.h"
#include "syntax/habits.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

/// How many links at each end of a long chain of instantiations are shown.
constexpr size_t ChainEnds = 4;

} // namespace

bool isInvalid(const Entity& entity) {
  if (const auto* type = std::get_if<const Type*>(&entity))
    return (*type)->is(Type::Kind::Error);
  const auto* expr = std::get_if<Expr>(&entity);
  return expr != nullptr && expr->isInvalid();
}

std::string describe(const Entity& entity) {
  if (const auto* expr = std::get_if<Expr>(&entity)) {
    switch (expr->type->kind) {
    case Type::Kind::Channel: return "a channel";
    case Type::Kind::Process: return "a process";
    case Type::Kind::Interface:
    case Type::Kind::Machine: return fmt::format("an instance of '{}'", expr->type->name);
    default: return fmt::format("a value of type '{}'", expr->type->name);
    }
  }
  if (const auto* type = std::get_if<const Type*>(&entity)) {
    if ((*type)->isCallable())
      return (*type)->is(Type::Kind::Machine) ? "a machine" : "an interface";
    return "a type";
  }
  if (std::holds_alternative<EnumCase>(entity))
    return "a case of an enum";
  return std::holds_alternative<Procedure*>(entity) ? "a procedure" : "a machine";
}

Scope::Scope(Context& context, Scope* parent) : context(context), parent_(parent) {
  if (parent == nullptr)
    return;
  instantiation = parent->instantiation;
  actor = parent->actor;
  machine = parent->machine;
  isSwitchedOff = parent->isSwitchedOff;
  isInQuantifier = parent->isInQuantifier;
  lookInside = parent->lookInside;
}

Symbol& Scope::declare(const ast::Name& name, Symbol symbol) {
  context.spend(name.span, 1);
  context.noteEntity(name.span, symbol.entity);
  const bool isEnumCase = symbol.isEnumCase;
  const auto [entry, isNew] = symbols_.emplace(name.text, std::move(symbol));
  Symbol& known = entry->second;
  if (isNew) {
    order_.push_back(&*entry);
  } else if (isEnumCase && known.isEnumCase) {
    known.isAmbiguous = true;
  } else {
    // Kinds of declaration are entered one after another, not in the order of the text.
    const auto [first, second] = std::ranges::minmax(known.span, name.span, {}, &Span::begin);
    error(second, fmt::format("'{}' is declared twice", name.text),
          {{first, "the first declaration is here"}});
  }
  return known;
}

void Scope::import(Scope& file) {
  const auto add = [&](Scope* scope) {
    if (std::ranges::find(imports_, scope) == imports_.end())
      imports_.push_back(scope);
  };
  add(&file);
  std::ranges::for_each(file.imports_, add);
}

Symbol* Scope::findOwn(const std::string& name) {
  const auto entry = symbols_.find(name);
  return entry == symbols_.end() ? nullptr : &entry->second;
}

Symbol* Scope::find(const ast::Name& name) {
  if (Symbol* own = findOwn(name.text))
    return own;
  if (parent_ != nullptr)
    return parent_->find(name);
  Scope* home = nullptr;
  for (Scope* file : imports_) {
    if (file->findOwn(name.text) == nullptr)
      continue;
    if (home == nullptr || file->hides(home))
      home = file;
    else if (!home->hides(file) &&
             !(home->findOwn(name.text)->isEnumCase && file->findOwn(name.text)->isEnumCase))
      error(name.span, fmt::format("two imported files declare '{}'", name.text),
            {{home->findOwn(name.text)->span, "one is here"},
             {file->findOwn(name.text)->span, "the other is here"}});
  }
  return home != nullptr ? home->findOwn(name.text) : nullptr;
}

bool Scope::hides(const Scope* file) const {
  return std::ranges::find(imports_, file) != imports_.end();
}

bool Scope::isCaseOfTwoImports(const std::string& name) const {
  if (symbols_.contains(name))
    return false;
  if (parent_ != nullptr)
    return parent_->isCaseOfTwoImports(name);
  const auto declares = [&](const Scope* file) { return file->symbols_.contains(name); };
  return std::ranges::count_if(imports_, [&](const Scope* file) {
           return declares(file) && std::ranges::none_of(imports_, [&](const Scope* other) {
                    return declares(other) && other->hides(file);
                  });
         }) > 1;
}

Entity Scope::lookUp(const ast::Name& name) {
  Symbol* symbol = find(name);
  if (symbol == nullptr) {
    const std::string hint = suggest(name.text);
    error(name.span, fmt::format("unknown name '{}'{}", name.text,
                                 hint.empty() ? hintForForeignName(name.text) : hint));
    return {};
  }
  symbol->isUsed = true;
  context.noteUse(name, symbol->span);
  if (symbol->isEnumCase && !symbol->isAmbiguous && isCaseOfTwoImports(name.text))
    warning(name.span, fmt::format("two imported files have a case '{0}', and this is the first "
                                   "one's; write 'TheEnum.{0}'",
                                   name.text));
  if (!symbol->isAmbiguous)
    return resolve(*symbol, name);
  error(name.span,
        fmt::format("more than one enum has a case '{0}'; write 'TheEnum.{0}'", name.text));
  return {};
}

const Entity& Scope::resolve(Symbol& symbol, const ast::Name& usedAs) {
  if (symbol.isResolving) {
    error(usedAs.span, fmt::format("'{}' is defined in terms of itself", usedAs.text));
  } else if (symbol.resolve) {
    const Nesting nesting(*this, usedAs.span);
    symbol.isResolving = true;
    symbol.entity = symbol.resolve();
    symbol.resolve = nullptr;
    symbol.isResolving = false;
    context.noteEntity(symbol.span, symbol.entity);
  }
  return symbol.entity;
}

void Scope::resolveAll() {
  for (auto* entry : order_)
    if (!entry->second.isResolving)
      resolve(entry->second, {entry->first, entry->second.span});
}

std::vector<std::string> Scope::ownNames() const {
  std::vector<std::string> names;
  names.reserve(order_.size());
  for (const auto* entry : order_)
    names.push_back(entry->first);
  return names;
}

std::string Scope::suggest(std::string_view misspelt) const {
  Suggestion suggestion(misspelt);
  const auto consider = [&](const Scope* scope) {
    for (const auto* entry : scope->order_)
      suggestion.consider(entry->first);
  };
  for (const Scope* scope = this; scope != nullptr; scope = scope->parent_) {
    consider(scope);
    std::ranges::for_each(scope->imports_, consider);
  }
  return suggestion.hint();
}

std::vector<Note> Scope::withChain(std::vector<Note> notes) const {
  for (const Instantiation* link = instantiation; link != nullptr; link = link->outer) {
    const size_t below = instantiation->depth - link->depth;
    if (link->span.begin == 0)
      continue;
    if (below < ChainEnds || link->depth <= ChainEnds)
      notes.push_back({link->span, fmt::format("in '{}', instantiated here", link->machine)});
    else if (below == ChainEnds)
      notes.push_back({{}, counted(link->depth - ChainEnds, "instantiation") + " left out"});
  }
  return notes;
}

void Scope::error(Span span, std::string message, std::vector<Note> notes) const {
  context.diagnostics.error(span, std::move(message), withChain(std::move(notes)));
}

void Scope::warning(Span span, std::string message) const {
  if (!isSwitchedOff)
    context.diagnostics.warning(span, std::move(message), withChain({}));
}

void Scope::fatal(Span span, const std::string& message) const {
  throw InputError(span, message, withChain({}));
}

} // namespace icm
