#include "sema/call_graph.h"

#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

constexpr size_t MaxCallDepth = 1000;
constexpr size_t MaxNotes = 12;

using Actors = std::set<ActorId>;
using Calls = std::vector<const Expr*>;

void collectCalls(const Expr& expr, Calls& calls) {
  if (!expr.hasCall)
    return;
  for (const Expr& operand : expr.operands)
    collectCalls(operand, calls);
  if (expr.isCall())
    calls.push_back(&expr);
}

void collectCalls(const Pattern& pattern, Calls& calls) {
  collectCalls(pattern.expr, calls);
  for (const Pattern& part : pattern.parts)
    collectCalls(part, calls);
}

void collectCalls(const Block& block, Calls& calls) {
  for (const Statement& statement : block) {
    for (const Expr& operand : statement.operands)
      collectCalls(operand, calls);
    for (const Pattern& pattern : statement.patterns)
      collectCalls(pattern, calls);
    for (const Block& inner : statement.blocks)
      collectCalls(inner, calls);
  }
}

/// A procedure, with the instances that each of its parameters may stand for.
using Activation = std::pair<const Procedure*, std::vector<Actors>>;

Actors instancesIn(const Expr& expr, const Activation& activation) {
  if (!expr.type->scalar().isCallable())
    return {};
  const Expr& root = expr.root();
  Actors actors(root.value.begin(), root.value.end());
  const std::vector<const Variable*>& parameters = activation.first->parameters;
  if (const auto at = std::ranges::find(parameters, root.variable); at != parameters.end())
    return activation.second[at - parameters.begin()];
  for (const Expr& element : root.operands)
    actors.merge(instancesIn(element, activation));
  return actors;
}

class CallGraph {
public:
  /// What is noted of a procedure that another actor calls.
  using Service = bool Procedure::*;

  CallGraph(Context& context, Service service)
      : context_(context), actors_(context.program.actors), service_(service) {}

  void serve(Procedure& procedure) {
    procedure.*service_ = true;
    follow({&procedure, {}}, {});
  }

  void run() {
    for (const Actor& actor : actors_)
      if (actor.start != nullptr && !actor.isPrototype)
        follow({actor.start, {}}, {});
    // Code that nothing calls must not recurse either.
    service_ = nullptr;
    for (const Procedure& procedure : context_.program.procedures)
      follow({&procedure, std::vector<Actors>(procedure.parameters.size())}, {});
    orderState_.resize(actors_.size());
    for (ActorId id = 0; id < actors_.size(); ++id) {
      collectMarks(actors_[id]);
      if (!actors_[id].isProcess && !actors_[id].isPrototype)
        orderInit(id);
    }
  }

private:
  struct Frame {
    const Procedure* procedure;
    Span calledAt;
  };
  enum class Order : uint8_t { New, Open, Placed };

  const Calls& callsOf(const Procedure& procedure) {
    const auto [entry, isNew] = calls_.try_emplace(&procedure);
    if (isNew)
      collectCalls(procedure.body, entry->second);
    return entry->second;
  }

  [[nodiscard]] std::string nameOf(const Procedure& procedure) const {
    const bool isMethod = procedure.owner != NoId && !actors_[procedure.owner].isProcess;
    return isMethod ? actors_[procedure.owner].name + "." + procedure.name : procedure.name;
  }

  /// The instances that `activation` may call into, directly or not.
  const Actors& follow(const Activation& activation, Span calledAt) {
    const auto known = entered_.find(activation);
    const auto entersBusy = [&](const Frame& frame) {
      return known->second.contains(frame.procedure->owner);
    };
    // If it enters an instance that is busy this time, follow it again to show the way there.
    if (known != entered_.end() && (hasCycle_ || std::ranges::none_of(path_, entersBusy)))
      return known->second;
    if (path_.size() == MaxCallDepth)
      throw InputError(calledAt, "calls nest more than " + withCommas(MaxCallDepth) + " deep");

    path_.push_back({activation.first, calledAt});
    Actors entered;
    for (const Expr* call : callsOf(*activation.first)) {
      followCall(*call, activation, entered);
      context_.spend(call->span, 1 + ((entered.size() + path_.size()) / 64));
    }
    path_.pop_back();
    return entered_[activation] = std::move(entered);
  }

  void followCall(const Expr& call, const Activation& caller, Actors& entered) {
    const bool isMethod = call.is(Expr::Kind::MethodCall);
    std::vector<Actors> arguments;
    for (const Expr& argument : std::span(call.operands).subspan(isMethod ? 1 : 0))
      arguments.push_back(instancesIn(argument, caller));
    const auto enter = [&](const Procedure& callee) {
      if (callee.parameters.size() != arguments.size() || closesCycle(callee, call))
        return;
      const Actors& further = follow({&callee, arguments}, call.span);
      entered.insert(further.begin(), further.end());
    };
    if (!isMethod) {
      enter(*call.procedure);
      return;
    }
    for (const ActorId receiver : instancesIn(call.operands[0], caller)) {
      const auto method = actors_[receiver].procedures.find(call.procedure->name);
      if (method == actors_[receiver].procedures.end())
        continue; // Reported with its interface.
      if (service_ != nullptr)
        method->second->*service_ = true;
      entered.insert(receiver);
      enter(*method->second);
    }
  }

  bool closesCycle(const Procedure& callee, const Expr& call) {
    const bool isMethod = call.is(Expr::Kind::MethodCall);
    // A procedure outside any machine may be running in several actors at once.
    auto searchFrom = path_.begin();
    if (!isMethod)
      for (auto frame = path_.begin(); frame != path_.end(); ++frame)
        if (frame->procedure->owner != NoId &&
            frame->procedure->owner != searchFrom->procedure->owner)
          searchFrom = frame;
    const auto first = std::find_if(searchFrom, path_.end(), [&](const Frame& frame) {
      return isMethod ? frame.procedure->owner == callee.owner : frame.procedure == &callee;
    });
    if (first == path_.end())
      return false;

    hasCycle_ = true;
    std::string cycle = nameOf(*first->procedure);
    std::vector<Note> notes;
    for (auto frame = first + 1; frame != path_.end() && notes.size() < MaxNotes; ++frame) {
      const std::string name = nameOf(*frame->procedure);
      notes.push_back({frame->calledAt, fmt::format("'{}' is called here", name)});
      cycle += " -> " + name + (notes.size() == MaxNotes ? " -> ..." : "");
    }
    const std::string problem =
        first->procedure == &callee
            ? "run-time recursion is not allowed"
            : fmt::format("'{}' is called while it serves a call", actors_[callee.owner].name);
    context_.diagnostics.error(
        call.span, fmt::format("{}: {} -> {}", problem, cycle, nameOf(callee)), std::move(notes));
    return true;
  }

  void collectMarks(Actor& actor) {
    std::vector<const Procedure*> pending;
    if (actor.start != nullptr)
      pending.push_back(actor.start);
    for (const auto& [name, procedure] : actor.procedures)
      pending.push_back(procedure);
    std::set<const Procedure*> seen;
    while (!pending.empty()) {
      const Procedure* procedure = pending.back();
      pending.pop_back();
      if (!seen.insert(procedure).second)
        continue;
      context_.spend(actor.span, 1 + procedure->marks.size());
      actor.marks.insert(procedure->marks.begin(), procedure->marks.end());
      for (const Expr* call : callsOf(*procedure))
        if (call->is(Expr::Kind::Call))
          pending.push_back(call->procedure);
    }
  }

  /// An `init` runs after those of its inner instances, and of all others that it calls.
  void orderInit(ActorId id) {
    if (orderState_[id] != Order::New)
      return;
    orderState_[id] = Order::Open;
    const Actor& actor = actors_[id];
    for (const ActorId inner : actor.inner)
      orderInit(inner);
    if (actor.start != nullptr) {
      for (const ActorId callee : entered_.at({actor.start, {}})) {
        if (orderState_[callee] == Order::Open && actors_[callee].start != nullptr && !hasCycle_)
          context_.diagnostics.error(actor.start->span,
                                     fmt::format("the 'init' of '{}' calls '{}', whose own 'init' "
                                                 "cannot run first",
                                                 actor.name, actors_[callee].name));
        orderInit(callee);
      }
      context_.program.initOrder.push_back(id);
    }
    orderState_[id] = Order::Placed;
  }

  Context& context_;
  std::deque<Actor>& actors_;
  std::map<const Procedure*, Calls> calls_;
  std::map<Activation, Actors> entered_;
  std::vector<Frame> path_;
  std::vector<Order> orderState_;
  Service service_; ///< Null while it follows code that does not run.
  bool hasCycle_ = false;
};

} // namespace

void followCalls(Context& context) {
  CallGraph(context, &Procedure::isServed).run();
}

void followCounterCalls(Context& context) {
  std::set<std::string_view> named;
  for (const Property& check : context.program.checks)
    named.insert(check.instance);
  CallGraph asked(context, &Procedure::isServed);
  CallGraph proved(context, &Procedure::isServedInProof);
  for (const Actor& actor : context.program.actors) {
    if (actor.isPrototype || actor.isProcess || actor.procedureFor(CounterCall::Inc) == nullptr ||
        actor.procedureFor(CounterCall::IsZero) == nullptr)
      continue;
    for (const CounterCall call : CounterCalls) {
      Procedure* procedure = actor.procedureFor(call);
      if (procedure == nullptr || procedure->isServed)
        continue;
      if (named.contains(actor.name))
        asked.serve(*procedure);
      else if (call == CounterCall::Inc || call == CounterCall::IsZero)
        proved.serve(*procedure);
    }
  }
}

} // namespace icm
