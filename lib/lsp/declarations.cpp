#include "lsp/declarations.h"

namespace icm::lsp {
namespace {

using Kind = Declaration::Kind;
using ExprKind = ast::Expr::Kind;

Span between(Location begin, Location end) {
  return {begin, std::max(begin, end) - begin};
}

Location tellingName(const ast::Expr& expr) {
  const bool isWrapped = expr.kind == ExprKind::Index || expr.kind == ExprKind::Paren ||
                         expr.kind == ExprKind::Array || expr.kind == ExprKind::Repeat ||
                         expr.kind == ExprKind::Call;
  return isWrapped ? tellingName(expr.operands[0]) : expr.name.span.begin;
}

Location tellingName(const ast::Type& type) {
  if (type.kind == ast::Type::Kind::Array)
    return tellingName(type.parts[1]);
  return type.kind == ast::Type::Kind::Expression ? tellingName(type.values[0])
                                                  : type.name.span.begin;
}

class Lister {
public:
  explicit Lister(const LexemeTable& lexemes) : lexemes_(lexemes) {}

  std::deque<Declaration> list(const ast::File& file) {
    const Home home{between(file.source->base, file.source->base + file.source->text.size() + 1)};
    all(file.interfaces, home);
    all(file.machines, home);
    all(file.declarations, home);
    all(file.processes, home);
    for (const ast::Check& check : file.checks) {
      if (check.name)
        add(Kind::Check, *check.name, {});
      all(check.formulas, {check.span});
    }
    return std::move(found_);
  }

private:
  /// What the declarations in some place get.
  struct Home {
    Span scope;
    const Declaration* owner = nullptr;
    bool isLocal = false;

    [[nodiscard]] Home until(Location begin, Location end) const {
      return {between(begin, end), owner, true};
    }
  };

  Declaration& add(Kind kind, const ast::Name& name, const Home& home, Location type = 0) {
    return found_.emplace_back(Declaration{kind,
                                           name.text,
                                           name.span,
                                           home.scope,
                                           home.owner,
                                           type,
                                           name.span.end(),
                                           {},
                                           home.isLocal});
  }

  /// From `start` to the end of the next block.
  [[nodiscard]] Home inside(Span start, const Declaration* owner) const {
    return {between(start.begin, lexemes_.endOfNextBlock(start.begin)), owner, true};
  }

  template <class Nodes>
  void all(const Nodes& nodes, const Home& home) {
    for (const auto& node : nodes)
      walk(node, home);
  }

  void addAll(Kind kind, const std::vector<ast::Declarator>& declarators, const Home& home,
              Location type = 0) {
    for (const ast::Declarator& declarator : declarators)
      add(kind, declarator.name, home, type);
  }

  void addParameter(const ast::Name& name, const ast::Type* type, const Home& home) {
    Declaration& parameter = add(Kind::Parameter, name, home);
    if (type != nullptr) {
      parameter.type = tellingName(*type);
      parameter.end = type->span.end();
    }
  }

  void addIndex(const std::optional<ast::Family>& family, const Home& home) {
    if (family)
      addParameter(family->index, &family->range, home);
  }

  void addParameters(const ast::Signature& signature, const Home& home) {
    for (const auto& [name, type] : signature.parameters)
      addParameter(name, &type, home);
  }

  // Declarations

  void walk(const ast::Interface& syntax, const Home& home) {
    const Declaration& interface = add(Kind::Interface, syntax.name, home);
    for (const ast::Signature& signature : syntax.procedures)
      addParameters(signature, {{}, &add(Kind::Procedure, signature.name, {{}, &interface}), true});
  }

  void walk(const ast::Machine& syntax, const Home& home) {
    Declaration& machine = add(Kind::Machine, syntax.name, home);
    for (const ast::Name& name : syntax.interfaces)
      machine.interfaces.push_back(name.span.begin);
    const Home head = inside(syntax.name.span, &machine);
    for (const ast::Generic& generic : syntax.generics)
      addParameter(generic.name, generic.type ? &*generic.type : nullptr, head);
    const Home body{between(lexemes_.headAround(machine.span.begin).end(), head.scope.end()),
                    &machine};
    walk(syntax.when, head);
    all(syntax.members, body);
    all(syntax.processes, body);
    for (const ast::Procedure& init : syntax.inits)
      walkBlock(init.body, head);
  }

  void walk(const ast::Process& syntax, const Home& home) {
    const Home body = inside(syntax.name.span, &add(Kind::Process, syntax.name, home));
    addIndex(syntax.family, body);
    const size_t first = found_.size();
    walkBlock(syntax.body, body);
    if (syntax.procedures.empty())
      return;
    // Its procedures see all that its body declares, wherever they stand.
    const Location earliest = syntax.procedures[0].signature.name.span.begin;
    for (size_t index = first; index < found_.size(); ++index)
      if (Span& scope = found_[index].scope; scope.end() == body.scope.end())
        scope = between(std::min(scope.begin, earliest - 1), scope.end());
    all(syntax.procedures, {body.scope, body.owner});
  }

  void walk(const ast::Procedure& syntax, const Home& home) {
    const ast::Name& name = syntax.signature.name;
    const Home body = inside(name.span, &add(Kind::Procedure, name, home));
    addParameters(syntax.signature, body);
    walkBlock(syntax.body, body);
  }

  void walk(const ast::Enum& syntax, const Home& home) {
    if (!syntax.fieldNames.empty()) {
      const Declaration& record = add(Kind::Record, syntax.name, home);
      for (size_t index = 0; const ast::Name& name : syntax.fieldNames)
        add(Kind::Field, name, {{}, &record}, tellingName(syntax.cases[0].fields[index++]));
      return;
    }
    const Declaration& type = add(Kind::Enum, syntax.name, home);
    for (const ast::Enum::Case& enumCase : syntax.cases)
      add(Kind::Case, enumCase.name, {home.scope, &type});
  }

  void walk(const ast::Declaration& syntax, const Home& home) {
    std::visit([&](const auto& node) { this->walk(node, home); }, syntax);
  }
  void walk(const ast::Constant& syntax, const Home& home) {
    add(Kind::Constant, syntax.name, home, tellingName(syntax.value));
    walk(syntax.value, home);
  }
  void walk(const ast::Alias& syntax, const Home& home) {
    add(Kind::Alias, syntax.name, home, tellingName(syntax.type));
  }
  void walk(const ast::Channels& syntax, const Home& home) {
    addAll(Kind::Channel, syntax.declarators, home);
    walk(syntax.capacity, home);
  }
  void walk(const ast::Use& syntax, const Home& home) {
    addAll(Kind::Instance, syntax.declarators, home, tellingName(syntax.machine));
  }
  void walk(const ast::Variables& syntax, const Home& home) {
    const Location ofValue = syntax.initial ? tellingName(*syntax.initial) : 0;
    addAll(Kind::Variable, syntax.declarators, home,
           syntax.type ? tellingName(*syntax.type) : ofValue);
    walk(syntax.initial, home);
  }

  void walk(const ast::Expr& syntax, const Home& home) {
    if (syntax.kind == ExprKind::Quantifier)
      addParameter(syntax.name, syntax.types.data(),
                   home.until(syntax.types[0].span.end(), syntax.span.end() + 1));
    all(syntax.operands, home);
  }
  void walk(const std::optional<ast::Expr>& syntax, const Home& home) {
    if (syntax)
      walk(*syntax, home);
  }

  void walk(const ast::Formula& syntax, const Home& home) {
    addIndex(syntax.family, home.until(syntax.span.begin, home.scope.end()));
    walk(syntax.atom, home);
    all(syntax.operands, home);
  }

  // Statements. The scope that each gets runs from its own end to the end of its block.

  /// What the block declares is seen up to `end`, if that is past the block.
  void walkBlock(const ast::Block& block, const Home& home, Location end = 0) {
    for (const ast::Statement& statement : block) {
      const Home rest = home.until(statement.span.end(),
                                   std::max(end, lexemes_.endOfBlockAround(statement.span.begin)));
      std::visit([&](const auto& node) { walk(node, rest); }, statement.node);
    }
  }

  void walk(const ast::If& syntax, const Home& home) {
    for (const ast::Arm& arm : syntax.arms) {
      walk(arm.head, home);
      walkBlock(arm.body, home);
    }
    walkBlock(syntax.otherwise, home);
  }
  void walk(const ast::Loop& syntax, const Home& home) {
    walkBlock(syntax.body, home, syntax.untilCondition ? home.scope.begin : 0);
    walk(syntax.whileCondition, home);
    walk(syntax.untilCondition, home);
  }
  void walk(const ast::For& syntax, const Home& home) {
    addParameter(syntax.index, &syntax.range,
                 home.until(syntax.range.span.end(), home.scope.begin));
    walkBlock(syntax.body, home);
  }
  void walk(const ast::Match& syntax, const Home& home) {
    walk(syntax.subject, home);
    for (const ast::Arm& arm : syntax.arms) {
      walkPattern(arm.head, inside(arm.head.span, home.owner));
      walkBlock(arm.body, home);
    }
  }
  void walk(const ast::Choose& syntax, const Home& home) {
    for (const ast::Branch& branch : syntax.branches) {
      if (const auto& family = branch.family)
        addIndex(family, home.until(family->range.span.end(),
                                    lexemes_.endOfNextBlock(family->index.span.begin)));
      walk(branch.guard, home);
      walkBlock(branch.body, home);
    }
  }
  void walk(const ast::ChannelStep& syntax, const Home& home) {
    if (syntax.action == Action::Read && syntax.message)
      walkPattern(*syntax.message, home);
    walk(syntax.message, home);
    walk(syntax.guard, home);
  }
  void walk(const ast::Atomic& syntax, const Home& home) { walkBlock(syntax.body, home); }
  void walk(const ast::Assign& syntax, const Home& home) {
    walk(syntax.place, home);
    walk(syntax.value, home);
  }
  void walk(const ast::Assert& syntax, const Home& home) { walk(syntax.condition, home); }
  void walk(const ast::Return& syntax, const Home& home) { walk(syntax.value, home); }
  void walk(const ast::Evaluate& syntax, const Home& home) { walk(syntax.call, home); }
  void walk(const ast::Mark& syntax, const Home& home) {
    const bool isInProcedure = home.owner->is(Kind::Procedure);
    add(Kind::Mark, syntax.name, {{}, isInProcedure ? home.owner->owner : home.owner, true});
  }
  /// The other statements declare nothing.
  template <class Statement>
  void walk(const Statement& /*syntax*/, const Home& /*home*/) {}

  void walkPattern(const ast::Expr& syntax, const Home& home) {
    if (syntax.kind == ExprKind::Name && syntax.name.text != "_")
      add(Kind::Binding, syntax.name, home.until(syntax.span.end(), home.scope.end()));
    if (syntax.kind == ExprKind::Call || syntax.kind == ExprKind::Array)
      for (size_t i = syntax.kind == ExprKind::Call ? 1 : 0; i < syntax.operands.size(); ++i)
        walkPattern(syntax.operands[i], home);
  }

  const LexemeTable& lexemes_;
  std::deque<Declaration> found_;
};

} // namespace

std::deque<Declaration> listDeclarations(const ast::File& file, const LexemeTable& lexemes) {
  return Lister(lexemes).list(file);
}

} // namespace icm::lsp
