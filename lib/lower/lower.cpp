#include "lower/lower.h"

#include "lower/compiler.h"
#include "lower/late_reads.h"

#include <fmt/core.h>

namespace icm {
namespace {

using Op = Instruction::Kind;

Code compileBoot(const Program& program, Target& target) {
  Code code{{{Op::Failed}}};
  const auto call = [&](ActorId id) {
    const Procedure& start = *program.actors[id].start;
    code.instructions.push_back({Op::Call,
                                 start.span,
                                 {constantExpr(processType(), {target.processIds[id]})},
                                 {},
                                 {},
                                 target.signatureOf(start)});
  };
  for (const ActorId instance : program.initOrder) {
    call(instance);
    code.instructions.push_back({Op::Await, code.instructions.back().span});
  }
  for (ActorId id = 0; id < program.actors.size(); ++id)
    if (program.actors[id].isRunningProcess())
      call(id);
  code.instructions.push_back({Op::Stop});
  return code;
}

} // namespace

std::unique_ptr<System> lower(const std::shared_ptr<const Program>& program, SizeGuard guard,
                              bool isForProofs) {
  auto system = std::make_unique<System>();
  system->source = program;
  system->checks = program->checks;
  Target target{*system, isForProofs};
  for (const ChannelDeclaration& channel : program->channels) {
    target.channelIds.push_back(channel.isPrototype ? 0 : std::ssize(system->channels));
    if (!channel.isPrototype)
      system->channels.push_back(
          {channel.name, channel.faults, channel.message, channel.span, channel.capacity});
  }
  for (int64_t count = 0; const Actor& actor : program->actors) {
    target.processIds.push_back(actor.isPrototype ? 0 : count++);
    if (actor.isProcess && actor.start != nullptr)
      target.signatures[actor.start] =
          std::make_shared<Signature>(Signature{std::string(StartName), actor.start->span});
  }
  target.shared = accessorsOf(program->shared);
  if (program->sharedOwner != NoId)
    target.sharedOwner = constantExpr(processType(), {target.processIds[program->sharedOwner]});
  const bool hasBoot = !program->initOrder.empty();
  for (const Actor& actor : program->actors) {
    const std::string subject = fmt::format("the code of '{}'", actor.name);
    guard.blame(subject, actor.span);
    if (!actor.isPrototype)
      system->processes.push_back(
          {actor.name, actor.span, !actor.isProcess, compileActor(actor, target, guard, hasBoot)});
  }
  if (hasBoot)
    system->processes.push_back({std::string(BootName), {}, false, compileBoot(*program, target)});
  rejectLateReads(*system, guard);
  return system;
}

} // namespace icm
