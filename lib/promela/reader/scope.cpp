#include "promela/reader/scope.h"

#include "promela/reader/terms.h"
#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/core.h>

namespace icm::promela {
namespace {

constexpr size_t MaxCells = 100'000;
constexpr size_t MaxMtypes = 255;
constexpr size_t MaxFields = 1000;
constexpr size_t MaxStructureDepth = 16;
constexpr int64_t MaxCapacity = 65'535;
constexpr Scalar Byte;

} // namespace

Span Scope::spanOf(antlr4::ParserRuleContext* rule) const {
  const Span first = spanOf(rule->getStart());
  const Span last = rule->getStop() != nullptr ? spanOf(rule->getStop()) : first;
  const SourceFile& file = sources.fileAt(first.begin);
  // An include or an inline may put its end anywhere.
  return last.end() > first.begin && last.end() <= file.base + file.text.size()
             ? Span{first.begin, last.end() - first.begin}
             : first;
}

uint32_t Scope::mtypeSet(const antlr4::Token* name) {
  const auto [entry, isNew] =
      mtypeSets_.try_emplace(name != nullptr ? name->getText() : "", program.mtypes.size());
  if (isNew)
    program.mtypes.push_back({"0"});
  return entry->second;
}

// SPIN numbers each list from its end.
void Scope::addMtypes(Syntax::MtypesContext* syntax) {
  std::vector<std::string>& names = program.mtypes[mtypeSet(syntax->set)];
  for (const antlr4::Token* name : std::views::reverse(syntax->names)) {
    if (!mtypes_.try_emplace(name->getText(), names.size()).second)
      throw InputError(spanOf(name),
                       fmt::format("there is already an mtype '{}'", name->getText()));
    if (names.size() > MaxMtypes)
      throw InputError(spanOf(name), "an mtype may have at most " + counted(MaxMtypes, "name"));
    names.push_back(name->getText());
  }
}

Syntax::StructureContext* Scope::structureOf(Syntax::TypeContext* type) const {
  if (type->TYPE_NAME() == nullptr)
    return nullptr;
  const auto found = structures_.find(type->getText());
  if (found == structures_.end())
    throw InputError(spanOf(type),
                     fmt::format("'{}' must be defined before it is used", type->getText()));
  return found->second.first;
}

void Scope::addStructure(Syntax::StructureContext* syntax) {
  const antlr4::Token* name = syntax->TYPE_NAME()->getSymbol();
  size_t depth = 1;
  for (Syntax::DeclarationContext* field : syntax->declaration())
    if (structureOf(field->type()) != nullptr)
      depth = std::max(depth, 1 + structures_.at(field->type()->getText()).second);
  if (depth > MaxStructureDepth)
    throw InputError(spanOf(name), fmt::format("types nest deeper than {}", MaxStructureDepth));
  if (!structures_.try_emplace(name->getText(), syntax, depth).second)
    throw InputError(spanOf(name), fmt::format("there is already a type '{}'", name->getText()));
}

Scalar Scope::scalarOf(Syntax::TypeContext* type, const antlr4::Token* width) {
  const std::string word = type->word->getText();
  if ((word == "unsigned") != (width != nullptr))
    throw InputError(spanOf(type), "'unsigned' needs a number of bits, and no other type has one");
  if (width != nullptr) {
    const int64_t bits = numberOf(*this, width);
    if (bits < 1 || bits > 31)
      throw InputError(spanOf(width), "expected 1 to 31 bits");
    return {0, (int64_t{1} << bits) - 1};
  }
  if (word == "mtype")
    return {0, Byte.high, Scalar::Kind::Mtype,
            mtypeSet(type->NAME() != nullptr ? type->NAME()->getSymbol() : nullptr)};
  if (word == "chan")
    return {0, std::numeric_limits<int16_t>::max(), Scalar::Kind::Channel};
  if (word == "short")
    return {std::numeric_limits<int16_t>::min(), std::numeric_limits<int16_t>::max()};
  if (word == "bit" || word == "bool")
    return {0, 1};
  return word == "int" ? Int : Byte;
}

void Scope::addFields(Syntax::TypeContext* type, std::vector<Scalar>& fields) {
  Syntax::StructureContext* structure = structureOf(type);
  if (structure == nullptr) {
    fields.push_back(scalarOf(type, nullptr));
    return;
  }
  for (Syntax::DeclarationContext* field : structure->declaration())
    for (const Syntax::DeclaratorContext* one : field->declarator())
      for (int64_t left = one->length != nullptr ? constantOf(*this, one->length, 1, MaxCells) : 1;
           left > 0; --left) {
        if (one->width != nullptr)
          fields.push_back(scalarOf(field->type(), one->width));
        else
          addFields(field->type(), fields);
        if (fields.size() > MaxFields)
          throw InputError(spanOf(type),
                           "a message may have at most " + counted(MaxFields, "field"));
      }
}

ChannelType Scope::channelOf(Syntax::ChannelContext* syntax) {
  ChannelType channel{static_cast<uint32_t>(constantOf(*this, syntax->expr(), 0, MaxCapacity))};
  for (Syntax::TypeContext* type : syntax->type())
    addFields(type, channel.fields);
  if (channel.fields.size() == 1 && channel.fields[0].high == 1) // SPIN keeps a lone bit in a byte.
    channel.fields[0] = Byte;
  return channel;
}

std::vector<Term> Scope::initialOf(Syntax::DeclaratorContext* syntax, uint32_t length) {
  std::vector<Term> values;
  if (syntax->value != nullptr)
    values.push_back(termOf(*this, syntax->value));
  for (Syntax::ExprContext* value : syntax->values)
    values.push_back(termOf(*this, value));
  if (values.size() > std::max(length, 1U))
    throw InputError(values.back().span, "there are more values than elements");
  if (!syntax->values.empty()) // SPIN repeats the last.
    values.resize(std::max(length, 1U), Term(values.back()));
  return values;
}

Entity Scope::entityOf(Syntax::TypeContext* type, Syntax::DeclaratorContext* syntax, Path path) {
  Entity entity{syntax->NAME()->getText()};
  const Span span = spanOf(syntax->NAME()->getSymbol());
  if (syntax->length != nullptr)
    path.dimensions.push_back(entity.length = constantOf(*this, syntax->length, 1, MaxCells));
  Declared declared{path.prefix + entity.name, span, {}, path.dimensions};
  if (cells_ + declared.size() > MaxCells)
    throw InputError(span, "the variables may have at most " + counted(MaxCells, "element"));
  if (Syntax::StructureContext* structure = structureOf(type)) {
    if (syntax->value != nullptr || !syntax->values.empty() || syntax->channel() != nullptr)
      throw InputError(span, "a structure takes its initial values from its typedef");
    path.prefix = declared.name + ".";
    for (Syntax::DeclarationContext* field : structure->declaration())
      for (Syntax::DeclaratorContext* one : field->declarator())
        entity.fields.push_back(entityOf(field->type(), one, path));
    return entity;
  }
  cells_ += declared.size();
  declared.type = scalarOf(type, syntax->width);
  if (entity.length > 0 && declared.type.high == 1) // SPIN keeps an array of bits in bytes.
    declared.type = Byte;
  declared.initial = initialOf(syntax, entity.length);
  if (syntax->channel() != nullptr && declared.type.kind != Scalar::Kind::Channel)
    throw InputError(span, "only a 'chan' can be given a channel");
  if (syntax->channel() != nullptr)
    declared.creates = channelOf(syntax->channel());
  declared.owner = owner_;
  entity.variable = program.variables.size();
  program.variables.push_back(std::move(declared));
  return entity;
}

std::vector<VariableId> Scope::declare(Syntax::DeclarationContext* syntax) {
  const VariableId first = program.variables.size();
  for (Syntax::DeclaratorContext* one : syntax->declarator()) {
    const Entity entity = entityOf(syntax->type(), one, {});
    if (mtypes_.contains(entity.name) ||
        !(owner_ == NoId ? globals_ : blocks_.back()).try_emplace(entity.name, entity).second)
      throw InputError(spanOf(one->NAME()->getSymbol()),
                       fmt::format("'{}' is already declared", entity.name));
    if (owner_ != NoId)
      locals_[owner_][entity.name] = entity;
  }
  std::vector<VariableId> added;
  for (VariableId id = first; id < program.variables.size(); ++id)
    added.push_back(id);
  if (owner_ != NoId)
    std::ranges::copy(added, std::back_inserter(program.proctypes[owner_].variables));
  return added;
}

void Scope::enter(ProctypeId proctype) {
  owner_ = proctype;
  blocks_.assign(1, locals_[proctype]);
}

std::optional<int64_t> Scope::mtypeCalled(const std::string& name) const {
  const auto found = mtypes_.find(name);
  return found != mtypes_.end() ? std::optional(found->second) : std::nullopt;
}

const Entity& Scope::find(const antlr4::Token* name, ProctypeId remote) const {
  std::vector<const Names*> tables;
  if (remote == NoId) {
    for (const Names& block : std::views::reverse(blocks_))
      tables.push_back(&block);
    tables.push_back(&globals_);
  }
  // Before SPIN 6, a name lasted to the end of its proctype.
  if (const auto own = locals_.find(remote != NoId ? remote : owner_); own != locals_.end())
    tables.push_back(&own->second);
  const std::string text = name->getText();
  for (const Names* table : tables)
    if (const auto found = table->find(text); found != table->end())
      return found->second;
  Suggestion suggestion(text);
  for (const Names* table : tables)
    for (const auto& [known, entity] : *table)
      suggestion.consider(known);
  for (const auto& [known, value] : mtypes_)
    suggestion.consider(known);
  throw InputError(spanOf(name), fmt::format("unknown name '{}'{}", text, suggestion.hint()));
}

ProctypeId Scope::proctypeCalled(const antlr4::Token* name) const {
  const auto found = std::ranges::find(program.proctypes, name->getText(), &Proctype::name);
  if (found == program.proctypes.end())
    throw InputError(spanOf(name), fmt::format("there is no proctype '{}'", name->getText()));
  return found - program.proctypes.begin();
}

} // namespace icm::promela
