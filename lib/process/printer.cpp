#include "process/printer.h"

#include "ir/printer.h"
#include "process/expression_printer.h"
#include "process/spelling.h"

#include <fmt/format.h>

#include <algorithm>
#include <ostream>

namespace icm {
namespace {

using Op = Instruction::Kind;

constexpr size_t MostIndentedDepth = 10;

class SystemPrinter {
public:
  SystemPrinter(const System& system, const Sources* origins)
      : system_(system), origins_(origins), text_(system) {}

  void print(std::ostream& out) {
    // The first round only finds the enums and procedures, so that no variable takes their symbols.
    std::ostream nowhere(nullptr);
    printChannels(nowhere);
    printProcesses(nowhere);
    out << text_.enumLines();
    printChannels(out);
    out << text_.procedureLines();
    printProcesses(out);
    if (!system_.checks.empty())
      out << '\n';
    for (const Property& property : system_.checks)
      out << "check " << spellWithName(property) << '\n';
  }

private:
  void printChannels(std::ostream& out) {
    for (size_t id = 0; const TypedChannel& channel : system_.channels) {
      out << "channel " << text_.channel(id++);
      if (channel.faults != Faults::Insertion)
        out << ' ' << spell(channel.faults);
      if (channel.capacity)
        out << " capacity " << *channel.capacity;
      out << " : " << text_.type(*channel.message) << '\n';
    }
  }

  void printProcesses(std::ostream& out) {
    for (size_t id = 0; const Process& process : system_.processes) {
      out << (process.isInstance ? "\ninstance " : "\nprocess ") << text_.process(id++) << '\n';
      printDeclarations(out, process);
      printCode(out, process.code);
    }
  }

  void printDeclarations(std::ostream& out, const Process& process) {
    const Code& code = process.code;
    for (const Variable* variable : text_.enter(code)) {
      const Type& type = *variable->type;
      out << (variable->isLocal ? "  var " : "  state ") << text_.variable(variable) << " : "
          << text_.type(type);
      if (type.isData() && variable->initial != leastValue(type))
        out << " = " << text_.value(type, variable->initial);
      out << '\n';
    }
    if (code.mayHalt != nullptr)
      out << "  may halt if " << text_.variable(code.mayHalt) << '\n';
    if (!code.marks.empty())
      out << fmt::format("  marks {}\n", fmt::join(code.marks, " "));
    for (const auto& [name, watch] : code.watches)
      out << "  watch " << text_.expression(watch.part->place)
          << " == " << text_.value(watch.part->type(), watch.value) << '\n';
  }

  void numberLabels(const Code& code) {
    labels_.assign(code.instructions.size(), 0);
    for (const Instruction& instruction : code.instructions)
      for (const Address target : instruction.targets)
        labels_[target] = instruction.kind == Op::Serve ? 0 : 1;
    for (uint32_t count = 0; uint32_t& label : labels_)
      label = label != 0 ? ++count : 0;
  }

  [[nodiscard]] std::string label(Address address) const {
    return fmt::format("L{}", labels_[address]);
  }

  void printCode(std::ostream& out, const Code& code) {
    numberLabels(code);
    for (Address address = Code::StartAddress; address < code.instructions.size(); ++address) {
      const Instruction& instruction = code.instructions[address];
      goToDepth(out, instruction.chooseDepth);
      if (labels_[address] != 0)
        out << indent().substr(2) << label(address) << ":\n";
      isAtomic_ = instruction.isAtomic;
      if (instruction.kind == Op::Choose)
        printChoice(out, instruction);
      else
        printLine(out, textOf(instruction, code), instruction.span.begin);
    }
    goToDepth(out, 0);
  }

  [[nodiscard]] std::string indent() const {
    std::string blanks(2 * (1 + std::min(depth_, MostIndentedDepth)), ' ');
    return blanks;
  }

  void goToDepth(std::ostream& out, size_t depth) {
    for (; depth_ < depth; ++depth_)
      out << indent() << "{\n";
    while (depth_ > depth) {
      --depth_;
      out << indent() << "}\n";
    }
  }

  void printLine(std::ostream& out, std::string_view text, Location origin) const {
    out << indent() << (isAtomic_ ? "| " : "") << text;
    if (origins_ != nullptr && origin != 0)
      out << "  # " << origins_->describe(origin);
    out << '\n';
  }

  void printChoice(std::ostream& out, const Instruction& choice) {
    if (choice.targets.empty())
      printLine(out, "choose", choice.span.begin);
    for (size_t i = 0; i < choice.targets.size(); ++i) {
      const std::string guard = text_.expression(choice.operands[i]);
      const uint32_t fair = choice.fairBranches[i];
      printLine(out,
                (i == 0 ? "choose " : "or ") + label(choice.targets[i]) +
                    (fair == 0 ? "" : fmt::format(" fair {}", fair)) +
                    (guard == "true" ? "" : " if " + guard),
                choice.branchStarts[i]);
    }
  }

  std::string textOfStep(const Instruction& step, const std::string& channel) {
    if (step.action == Action::Empty)
      return channel + " empty";
    if (step.action == Action::Read) {
      const std::string read =
          channel + "?" + text_.pattern(step.pattern, *step.operands[0].type->element);
      return step.guard() != nullptr ? read + " when " + text_.expression(*step.guard()) : read;
    }
    const std::string message = text_.expression(step.operands[1]);
    return step.action == Action::Write ? channel + "!" + message : message + " notin " + channel;
  }

  std::string textOfCall(const Signature& procedure, std::span<const Expr> arguments) {
    const std::string symbol = text_.procedure(procedure);
    return fmt::format("{}({})", symbol, text_.list(arguments));
  }

  std::string textOf(const Instruction& instruction, const Code& code) {
    const std::span<const Expr> operands = instruction.operands;
    const Pattern& pattern = instruction.pattern;
    const std::string first = operands.empty() ? "" : text_.expression(operands[0]);
    switch (instruction.kind) {
    case Op::Assign:
      return fmt::format("{}{} = {}", instruction.isDeclaration ? "declare " : "", first,
                         text_.expression(operands[1]));
    case Op::Branch: return fmt::format("unless {} goto {}", first, label(instruction.targets[0]));
    case Op::Match:
      return fmt::format("unless {} matches {} goto {}", first,
                         text_.pattern(pattern, *operands[0].type), label(instruction.targets[0]));
    case Op::Jump: return "goto " + label(instruction.targets[0]);
    case Op::Assert:
      return "assert " + first + (instruction.text.empty() ? "" : ", \"" + instruction.text + "\"");
    case Op::Mark: return "mark " + code.marks[instruction.mark];
    case Op::ChannelStep: return textOfStep(instruction, first);
    case Op::Call:
      return "call " + first + " " + textOfCall(*instruction.procedure, operands.subspan(1));
    case Op::Await:
      return pattern.kind == Pattern::Kind::Bind && pattern.expr.type->cells > 0
                 ? "await " + text_.expression(pattern.expr)
                 : "await";
    case Op::Serve: return "serve";
    case Op::Enter: return "enter " + textOfCall(*instruction.procedure, operands);
    case Op::Reply: return first.empty() ? "reply" : "reply " + first;
    case Op::Spin: return "spin";
    case Op::Atomic: return "atomic";
    case Op::Timeout: return "timeout";
    default: return "stop";
    }
  }

  const System& system_;
  const Sources* origins_;
  ExpressionPrinter text_;
  std::vector<uint32_t> labels_; ///< For each instruction; zero if it has none.
  size_t depth_ = 0;
  bool isAtomic_ = false; ///< Of the instruction that is being printed.
};

} // namespace

void printSystem(std::ostream& out, const System& system, const Sources* origins) {
  out << "processes 1\n";
  if (system.automata)
    printAutomata(out, *system.automata, origins);
  else
    SystemPrinter(system, origins).print(out);
}

std::string summarize(const System& system) {
  if (system.automata)
    return summarize(Module(*system.automata));
  const size_t instances = std::ranges::count_if(system.processes, &Process::isInstance);
  size_t variables = 0;
  size_t instructions = 0;
  for (const Process& process : system.processes) {
    for (const auto& [variable, slot] : process.code.slots)
      variables += slot.cells > 0 ? 1 : 0;
    instructions += process.code.instructions.size() - Code::StartAddress;
  }
  // No thousands separators: scripts read this line.
  const auto amount = [](size_t number, std::string_view noun, std::string_view ending = "s") {
    return fmt::format("{} {}{}", number, noun, number == 1 ? "" : ending);
  };
  return fmt::format(
      "{}, {}, {}, {}, {}", amount(system.processes.size() - instances, "process", "es"),
      amount(instances, "instance"), amount(variables, "variable"),
      amount(instructions, "instruction"), amount(system.channels.size(), "channel"));
}

} // namespace icm
