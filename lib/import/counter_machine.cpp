#include "import/counter_machine.h"

#include "ir/lines.h"
#include "support/name_table.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>

namespace icm {
namespace {

constexpr uint32_t MaxLevel = 100;
constexpr size_t MaxInstructions = 10'000;
constexpr auto Operations = std::to_array<std::string_view>({"inc", "dec", "jz", "goto", "halt"});

struct Instruction {
  std::string_view operation;
  std::string_view counter;
  std::string_view target;
};

class Reader {
public:
  Reader(const SourceFile& file, Diagnostics& diagnostics)
      : file_(file), diagnostics_(diagnostics) {}

  void read(const std::vector<const SourceFile*>& defines) {
    for (Lines lines(file_.text); lines.next();) {
      if (instructions.size() == MaxInstructions)
        throw InputError(file_.spanOf(lines.words()[0]),
                         fmt::format("a counter machine has at most {} instructions",
                                     withCommas(MaxInstructions)));
      try {
        readLine(lines.words());
      } catch (const InputError& error) {
        diagnostics_.report(error.diagnostic());
      }
    }
    for (const Instruction& instruction : instructions)
      if (const std::string_view target = instruction.target;
          !target.empty() && !labels_.find(target))
        diagnostics_.error(file_.spanOf(target),
                           fmt::format("no instruction has the label '{}'{}", target,
                                       didYouMean(target, labels_.names())));
    diagnostics_.stopOnErrors();
    for (const SourceFile* define : defines) {
      const std::string_view text = define->text;
      if (!text.starts_with("level="))
        throw InputError(define->spanOf(text), "a counter machine takes only -D level=N");
      level = parseLevel(*define, text.substr(text.find('=') + 1));
    }
    if (level == 0)
      throw InputError({file_.base, 0},
                       "the level is missing; add a line 'level N', or -D level=N");
  }

  [[nodiscard]] size_t addressOf(std::string_view label) const {
    return addresses_[labels_.find(label).value_or(0)];
  }

  uint32_t level = 0;
  std::vector<Instruction> instructions;

private:
  static uint32_t parseLevel(const SourceFile& file, std::string_view digits) {
    uint32_t number = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
    if (end != digits.data() + digits.size() || number == 0 || number > MaxLevel)
      throw InputError(file.spanOf(digits), fmt::format("expected a level from 1 to {}", MaxLevel));
    return number;
  }

  [[noreturn]] void fail(std::string_view at, const std::string& message) const {
    throw InputError(file_.spanOf(at), message);
  }

  void readLine(const Words& words) {
    size_t next = 0;
    const auto take = [&](std::string_view what) { return nameAt(file_, words, next++, what); };
    for (; next + 1 < words.size() && words[next + 1] == ":"; ++next) {
      const std::string_view label = take("a label");
      if (labels_.intern(label) < addresses_.size())
        fail(label, fmt::format("the label '{}' is used twice", label));
      addresses_.push_back(instructions.size());
    }
    if (next == words.size())
      return;
    Instruction instruction{take("an instruction")};
    const std::string_view operation = instruction.operation;
    if (operation == "level") {
      if (level != 0)
        fail(operation, "there is already a 'level' line");
      level = parseLevel(file_, take("a level"));
      expectEnd(file_, words, next);
      return;
    }
    if (std::ranges::count(Operations, operation) == 0)
      fail(operation,
           fmt::format("unknown instruction '{}'{}", operation, didYouMean(operation, Operations)));
    if (operation != "goto" && operation != "halt") {
      instruction.counter = take("a counter, 'a' or 'b'");
      if (instruction.counter != "a" && instruction.counter != "b")
        fail(instruction.counter, "the counters are 'a' and 'b'");
    }
    if (operation == "goto" || operation == "jz")
      instruction.target = take("a label");
    expectEnd(file_, words, next);
    instructions.push_back(instruction);
  }

  const SourceFile& file_;
  Diagnostics& diagnostics_;
  NameTable labels_;
  std::vector<size_t> addresses_; ///< For each label.
};

/// The instructions from which nothing but `goto` ever follows. Each becomes a loop of its own, so
/// that a witness can name it.
std::vector<bool> findSpins(const Reader& reader) {
  const size_t end = reader.instructions.size();
  std::vector<size_t> reached(end + 1, end);
  for (size_t address = 0; address < end; ++address)
    if (const Instruction& instruction = reader.instructions[address];
        instruction.operation == "goto")
      reached[address] = reader.addressOf(instruction.target);
  for (size_t jumps = 1; jumps <= end; jumps *= 2)
    for (size_t& address : reached)
      address = reached[address];
  std::vector<bool> spins(end);
  for (size_t address = 0; address < end; ++address)
    spins[address] = reached[address] != end;
  return spins;
}

std::string statementFor(const Reader& reader, size_t address) {
  const auto& [operation, counter, target] = reader.instructions[address];
  if (operation == "halt")
    return fmt::format("line = {};", reader.instructions.size());
  if (operation == "goto")
    return fmt::format("line = {};", reader.addressOf(target));
  if (operation == "jz")
    return fmt::format("if {}.is_zero() {{ line = {}; }} else {{ line = {}; }}", counter,
                       reader.addressOf(target), address + 1);
  return fmt::format("{}.{}(); line = {};", counter, operation, address + 1);
}

} // namespace

CounterMachine::CounterMachine(const SourceFile& file,
                               const std::vector<const SourceFile*>& defines, Sources& sources,
                               Diagnostics& diagnostics) {
  Reader reader(file, diagnostics);
  reader.read(defines);
  std::string text;
  const auto addLine = [&](const std::string& line, Location origin) {
    text += line + '\n';
    originOfLine_.push_back(origin);
  };
  const size_t end = reader.instructions.size();
  addLine(fmt::format("import std.yardstick; use a, b = Yardstick<{}>;", reader.level), 0);
  addLine(fmt::format("process main {{ var line: 0..{}; loop {{ match line {{", end), 0);
  const std::vector<bool> spins = findSpins(reader);
  for (size_t address = 0; address < end; ++address)
    addLine(fmt::format("{} => {{ {} }}", address,
                        spins[address] ? "loop { }" : statementFor(reader, address)),
            file.spanOf(reader.instructions[address].operation).begin);
  addLine(fmt::format("{} => {{ mark halted; halt; }} }} }} }}", end), 0);
  program_ = &sources.add(fmt::format("<{} as a program>", file.name), std::move(text));
}

Location CounterMachine::originOf(Location place) const {
  const std::vector<uint32_t>& starts = program_->lineStarts;
  const uint32_t offset = place - program_->base;
  return offset < program_->text.size()
             ? originOfLine_[std::ranges::upper_bound(starts, offset) - starts.begin() - 1]
             : place;
}

void CounterMachine::restoreOrigins(Network& network) const {
  for (Component& component : network.components) {
    Graph& graph = component.automaton.graph;
    std::vector<Edge> edges = graph.edges();
    for (Edge& edge : edges)
      edge.origin = originOf(edge.origin);
    graph = Graph(graph.stateCount(), graph.initial(), std::move(edges));
  }
}

bool looksLikeCounterMachine(std::string_view text) {
  Lines lines(text);
  return lines.next() && lines.words().size() == 2 && lines.words()[0] == "level";
}

} // namespace icm
