// Enters declarations into a scope. Each is checked when its name is first needed.
#pragma once

#include "sema/scope.h"

namespace icm {

void declare(Scope& scope, const ast::Declaration& syntax);
void declare(Scope& scope, const ast::Interface& syntax);
void declare(Scope& scope, const ast::Process& syntax);
/// Machines of one name are the cases of one family.
void declare(Scope& scope, const std::vector<ast::Machine>& machines);

/// Calls `check` for each value of a constant range or a type, with a scope in which the index has
/// it.
void forEachMember(Scope& scope, const ast::Family& family,
                   const std::function<void(Scope&)>& check);

/// The value of a constant, as -D may have overridden it.
Expr checkConstantDeclaration(Scope& scope, const ast::Constant& syntax);

/// A variable and what it starts as.
struct Initialised {
  Variable* variable;
  Expr value;
};
/// One of the variables of a `var` line. The caller gives it its name in a scope.
Initialised checkVariable(Scope& scope, const ast::Variables& syntax,
                          const ast::Declarator& declarator);

Procedure* addSignature(Scope& scope, const ast::Signature& syntax);
/// Checks the signature now, and the body once all declarations are known.
Procedure* addProcedure(Scope& scope, const ast::Procedure& syntax);
Variable* addVariable(Scope& scope, const ast::Name& name, const Type* type);

} // namespace icm
