// What the names of a model stand for, and the reading of its declarations.
#pragma once

#include "PromelaParser.h"
#include "promela/program.h"
#include "promela/reader/lexer.h"

namespace icm::promela {

using Syntax = PromelaParser;

/// A variable as it is declared. A structure has one of these for each field, and a scalar or an
/// array of scalars has a Declared.
struct Entity {
  std::string name;
  uint32_t length = 0; ///< Zero unless it is an array.
  VariableId variable = NoId;
  std::vector<Entity> fields;
};

class Scope {
public:
  Scope(Program& read, const Tokens& tokens, const Sources& texts)
      : program(read), sources(texts), tokens_(tokens) {
    mtypeSet(nullptr);
  }

  [[nodiscard]] Span spanOf(const antlr4::Token* token) const {
    return tokens_[std::min(token->getTokenIndex(), tokens_.size() - 1)].span;
  }
  [[nodiscard]] Span spanOf(antlr4::ParserRuleContext* rule) const;

  void addMtypes(Syntax::MtypesContext* syntax);
  void addStructure(Syntax::StructureContext* syntax);
  /// Gives the new variables.
  std::vector<VariableId> declare(Syntax::DeclarationContext* syntax);

  /// What is declared from now on belongs to it.
  void enter(ProctypeId proctype);
  void openBlock() { blocks_.emplace_back(); }
  void closeBlock() { blocks_.pop_back(); }
  [[nodiscard]] ProctypeId owner() const { return owner_; }

  [[nodiscard]] std::optional<int64_t> mtypeCalled(const std::string& name) const;
  /// With `remote`, among the variables of that proctype. Throws InputError if there is none.
  [[nodiscard]] const Entity& find(const antlr4::Token* name, ProctypeId remote = NoId) const;
  [[nodiscard]] ProctypeId proctypeCalled(const antlr4::Token* name) const;

  Program& program;
  const Sources& sources;

private:
  using Names = std::map<std::string, Entity>;
  struct Path {
    std::string prefix;
    std::vector<uint32_t> dimensions;
  };

  uint32_t mtypeSet(const antlr4::Token* name);
  [[nodiscard]] Syntax::StructureContext* structureOf(Syntax::TypeContext* type) const;
  Scalar scalarOf(Syntax::TypeContext* type, const antlr4::Token* width);
  void addFields(Syntax::TypeContext* type, std::vector<Scalar>& fields);
  ChannelType channelOf(Syntax::ChannelContext* syntax);
  std::vector<Term> initialOf(Syntax::DeclaratorContext* syntax, uint32_t length);
  Entity entityOf(Syntax::TypeContext* type, Syntax::DeclaratorContext* syntax, Path path);

  const Tokens& tokens_;
  std::map<std::string, int64_t> mtypes_;
  std::map<std::string, uint32_t> mtypeSets_;
  std::map<std::string, std::pair<Syntax::StructureContext*, size_t>> structures_; ///< With depths.
  Names globals_;
  std::map<ProctypeId, Names> locals_; ///< The last of each name, whatever its block.
  std::vector<Names> blocks_;
  ProctypeId owner_ = NoId;
  size_t cells_ = 0;
};

} // namespace icm::promela
