// Generic machines: binds arguments, picks a case by `when`, makes instances, and checks them
// against their interfaces. As with templates, a generic machine is checked for each instance.
#pragma once

#include "sema/scope.h"

namespace icm {

/// The type `family<arguments>`, or errorType().
const Type* applyMachine(Scope& scope, const MachineFamily& family,
                         const std::vector<ast::Type>& arguments, Span span);

/// Makes an instance of the machine type `machine`, which `scope` declares as `name`.
ActorId instantiate(Scope& scope, const Type* machine, const ast::Name& name);

/// Checks a machine type that has no instance yet, by making one that never runs.
void requireInstance(Context& context, const Type* machine);

/// The procedure of a machine or an interface. Reports an unknown one and gives null.
const Procedure* findMethod(Scope& scope, const Type* type, const ast::Name& name);

} // namespace icm
