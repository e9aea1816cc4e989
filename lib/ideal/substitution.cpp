#include "ideal/substitution.h"

#include "ideal/ideal_machine.h"
#include "support/sorted.h"

namespace icm {
namespace {

using Op = Instruction::Kind;

constexpr std::string_view DriverName = "@driver";

Expr truthExpr(bool value) {
  return constantExpr(boolType(), {value ? 1 : 0});
}

/// Writes code that gives the signals of one counter.
class SignalWriter {
public:
  SignalWriter(System& system, const Process& counter) : span_(counter.span) {
    const Type* signals = system.types.range(0, static_cast<int64_t>(Signal::BeginIsZero));
    channel_ = constantExpr(system.types.channel(signals), {std::ssize(system.channels)});
    system.channels.push_back({counter.name, Faults::Perfect, signals, span_});
    emit({Op::Failed});
  }

  [[nodiscard]] Address here() const { return code.instructions.size(); }

  Address emit(Instruction instruction) {
    instruction.span = span_;
    instruction.chooseDepth = chooseDepth;
    code.instructions.push_back(std::move(instruction));
    return here() - 1;
  }

  void signal(Signal signal) {
    const Expr message = constantExpr(integerType(), {static_cast<int64_t>(signal)});
    code.instructions[emit({Op::ChannelStep, {}, {channel_, message}})].action = Action::NotIn;
  }

  void land(Address jump) { code.instructions[jump].targets.push_back(here()); }

  void beginBranch(Address choice) {
    land(choice);
    code.instructions[choice].operands.push_back(truthExpr(true));
    code.instructions[choice].branchStarts.push_back(span_.begin);
    code.instructions[choice].fairBranches.push_back(0);
    chooseDepth = 1;
  }

  Code code;
  uint32_t chooseDepth = 0;

private:
  Span span_;
  Expr channel_;
};

Signal signalAfter(CounterCall call) {
  return static_cast<Signal>(call);
}

Code stubOf(const Process& counter, System& system) {
  SignalWriter out(system, counter);
  out.emit({Op::Serve});
  for (const CounterCall call : CounterCalls) {
    const Instruction* entry = entryOf(counter, call);
    if (entry == nullptr)
      continue;
    out.chooseDepth = 0;
    out.code.entries[entry->procedure->name] = out.here();
    out.land(Code::StartAddress);
    out.emit({Op::Enter, {}, {}, {}, {}, entry->procedure});
    if (call != CounterCall::IsZero) {
      out.signal(signalAfter(call));
      out.emit({Op::Reply, {}, {}, {}, {}, entry->procedure});
      continue;
    }
    const Address choice = out.emit({Op::Choose});
    for (const bool isZero : {true, false}) {
      out.beginBranch(choice);
      out.signal(isZero ? Signal::Zero : Signal::NonZero);
      out.emit({Op::Reply, {}, {truthExpr(isZero)}, {}, {}, entry->procedure});
    }
  }
  return std::move(out.code);
}

class Substitution {
public:
  Substitution(const Sharing& sharing, const Cut& cut)
      : sharing_(sharing), whole_(sharing.system()), cut_(cut) {
    for (const std::vector<ProcessId>* some : {&cut.kept, &cut.ideal})
      for (const ProcessId id : *some)
        actors_.emplace(id, actors_.size());
    std::vector<ChannelId> named;
    for (const ProcessId id : cut.kept)
      std::ranges::copy(sharing.channelsOf(id), std::back_inserter(named));
    sortUnique(named);
    for (const ChannelId channel : named) {
      channels_.emplace(channel, channels_.size());
      system_->channels.push_back(whole_.channels[channel]);
    }
  }

  std::unique_ptr<System> run() {
    for (const ProcessId id : cut_.kept)
      system_->processes.push_back(copyOf(id));
    for (const ProcessId id : cut_.ideal) {
      const Process& counter = whole_.processes[id];
      system_->processes.push_back({counter.name, counter.span, true, stubOf(counter, *system_)});
    }
    if (cut_.driven != NoId)
      system_->processes.push_back({std::string(DriverName), {}, false, driver()});
    return std::move(system_);
  }

private:
  [[nodiscard]] bool callsKept(const Instruction& call) const {
    return std::ranges::binary_search(cut_.kept, call.operands[0].value[0]);
  }

  void renumber(Instruction& instruction) const {
    forEachName(instruction, [&](bool isChannel, Value& cells) {
      for (int64_t& cell : cells)
        cell = (isChannel ? channels_ : actors_).at(cell);
    });
  }

  [[nodiscard]] Process copyOf(ProcessId id) const {
    Process copy = whole_.processes[id];
    std::vector<Instruction>& code = copy.code.instructions;
    for (Address address = 0; address < code.size(); ++address) {
      if (sharing_.isInit(id, address) && code[address].kind == Op::Call &&
          !callsKept(code[address]))
        code[address] = code[address + 1] = {Op::Jump, {}, {}, {address + 2}};
      renumber(code[address]);
    }
    return copy;
  }

  Code driver() {
    const Process& counter = whole_.processes[cut_.driven];
    SignalWriter out(*system_, counter);
    for (const Instruction* init : sharing_.inits()) {
      if (!callsKept(*init))
        continue;
      renumber(out.code.instructions[out.emit(*init)]);
      out.emit({Op::Await});
    }
    out.signal(Signal::Reset);

    const Variable& variable = system_->variables.emplace_back(Variable{"", {}, boolType(), {0}});
    out.code.slots[&variable] = {0, 1};
    out.code.initialMemory = {0};
    const Expr answer = variableExpr(variable);
    const Expr callee = constantExpr(processType(), {actors_.at(cut_.driven)});
    const Address choice = out.emit({Op::Choose});
    std::vector<Address> ends;
    for (const CounterCall call : CounterCalls) {
      const Instruction* entry = entryOf(counter, call);
      if (entry == nullptr)
        continue;
      out.beginBranch(choice);
      out.signal(beginOf(call));
      out.emit({Op::Call, {}, {callee}, {}, {}, entry->procedure});
      const Address await = out.emit({Op::Await});
      if (call == CounterCall::IsZero) {
        out.code.instructions[await].pattern = {Pattern::Kind::Bind, answer};
        const Address otherwise = out.emit({Op::Branch, {}, {answer}});
        out.signal(Signal::Zero);
        ends.push_back(out.emit({Op::Jump}));
        out.land(otherwise);
      }
      out.signal(call == CounterCall::IsZero ? Signal::NonZero : signalAfter(call));
      ends.push_back(out.emit({Op::Jump}));
    }
    out.chooseDepth = 0;
    for (const Address end : ends)
      out.land(end);
    out.emit({Op::Jump, {}, {}, {choice}});
    out.emit({Op::Spin});
    return std::move(out.code);
  }

  const Sharing& sharing_;
  const System& whole_;
  const Cut& cut_;
  std::unique_ptr<System> system_ = std::make_unique<System>();
  std::map<int64_t, int64_t> actors_;
  std::map<int64_t, int64_t> channels_;
};

} // namespace

std::unique_ptr<System> substitute(const Sharing& sharing, const Cut& cut) {
  return Substitution(sharing, cut).run();
}

} // namespace icm
