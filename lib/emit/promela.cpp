#include "emit/promela.h"

#include "ir/length_atoms.h"
#include "ir/probes.h"
#include "ir/timeouts.h"
#include "passes/separate.h"
#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

namespace icm {
namespace {

/// SPIN numbers its channels, its processes and the cases of `mtype` in a byte.
constexpr size_t MaxOfAKind = 255;
constexpr uint32_t MaxCapacity = 32767;
constexpr size_t MaxNameBytes = 40;
/// pan stops at a state of this many bytes, unless it is compiled for more.
constexpr size_t DefaultVectorSize = 1024;
/// The most that pan keeps for a process, or for a channel beside its messages, with the padding.
constexpr size_t BytesOfPart = 16;

bool isAlphanumeric(char c) {
  return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

/// The number makes it unique, and no word of Promela or C: `c2_link_0_`.
std::string identifier(std::string_view kind, size_t number, std::string_view name) {
  std::string word(name.substr(0, MaxNameBytes));
  std::ranges::replace_if(word, std::not_fn(isAlphanumeric), '_');
  return fmt::format("{}{}_{}", kind, number, word);
}

/// The C preprocessor reads it first, so it keeps only characters that mean nothing there.
std::string comment(std::string_view text) {
  std::string words = shortened(text, 200);
  const auto isRisky = [](char c) {
    return !isAlphanumeric(c) &&
           std::string_view(" .,:()[]<>=!&|+-@_").find(c) == std::string_view::npos;
  };
  std::ranges::replace_if(words, isRisky, '_');
  return fmt::format("/* {} */", words);
}

void requireAtMost(size_t count, size_t limit, std::string_view what) {
  if (count > limit)
    throw InputError({}, fmt::format("SPIN allows at most {} {}, and this needs {}",
                                     withCommas(limit), what, withCommas(count)));
}

class Writer {
public:
  Writer(const Network& network, std::optional<uint32_t> capacity)
      : network_(network), capacity_(capacity.value_or(DefaultCapacity)),
        rules_(network.vocabulary.rules()), overrides_(capacity.has_value()),
        hasHolds_(network.hasComponentWith(AtomicMark) || network.hasComponentWith(EchoMark)) {
    for (const Property& property : network.checks)
      seeksDeadlock_ = seeksDeadlock_ || property.question == Question::DeadlockFree;
    for (const Component& component : network.components)
      addProcess(component.name, component.automaton).isEnd = component.isFinal;
    for (const Probe& probe : network.probes)
      if (!probe.automaton.graph.edges().empty())
        addProcess(probe.name, probe.automaton, &probe);
  }

  std::string write() {
    writeChannels();
    writeBits();
    writeLosses();
    for (const Process& process : processes_)
      writeProcess(process);
    size_t count = processes_.size();
    for (const Property& property : network_.checks)
      if (isSafetyInPromela(property) && property.question != Question::DeadlockFree)
        writeMonitor(property, count++);
    if (canStop_ && seeksDeadlock_)
      print(
          "\n/* A run that has failed is no deadlock. */\n"
          "active proctype after_failure() {{\nend: do :: icm_stopped -> progress: skip od\n}}\n");
    requireAtMost(count + 2, MaxOfAKind, "processes");
    return heading(count + 1) + text_;
  }

private:
  struct Process {
    std::string name;
    const Automaton* automaton;
    const Probe* probe;
    MarkSets marks;
    std::vector<std::string> bits; ///< For each mark. Empty if nothing looks at it.
    std::vector<bool> hasFailed;
    std::vector<bool> isHeld; ///< In the middle of an atomic block, or of its echo.
    std::vector<bool> isEnd;
  };
  /// Promela for a step: a statement that may block, or a guard and then a statement that cannot.
  struct Way {
    std::string guard;
    std::string statement;
  };

  template <class... Arguments>
  void print(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    fmt::format_to(std::back_inserter(text_), format, std::forward<Arguments>(arguments)...);
  }

  Process& addProcess(const std::string& name, const Automaton& automaton,
                      const Probe* probe = nullptr) {
    Process process{identifier("p", processes_.size(), name),
                    &automaton,
                    probe,
                    MarkSets(automaton),
                    {},
                    automaton.statesWith(FailureMark),
                    automaton.statesWith(AtomicMark)};
    const std::vector<bool> isEchoing = automaton.statesWith(EchoMark);
    for (StateId state = 0; state < isEchoing.size(); ++state)
      process.isHeld[state] = process.isHeld[state] || isEchoing[state];
    for (const Mark& mark : automaton.marks) {
      const bool isSeen =
          mark.name != StuckMark && mark.name != FinishedMark && mark.name != EchoMark;
      process.bits.push_back(isSeen ? identifier("mark", bitCount_++, mark.name) : "");
      if (isSeen)
        testsOf_[mark.name].push_back(process.bits.back());
    }
    canStop_ = canStop_ || probe != nullptr || automaton.canFail();
    return processes_.emplace_back(std::move(process));
  }

  [[nodiscard]] std::string heading(size_t processes) const {
    const size_t stateBytes = channelBytes_ + (bitCount_ / 8) + (BytesOfPart * (processes + 4));
    std::string text = fmt::format(
        "/* Written by icm. To check it: spin -a FILE && cc -O2 -DSAFETY{} -o pan pan.c && ./pan "
        "-m10000000 */\n",
        stateBytes >= DefaultVectorSize ? fmt::format(" -DVECTORSZ={}", stateBytes) : "");
    for (const Property& property : network_.checks)
      text +=
          comment((isSafetyInPromela(property) ? "checks " : "leaves out ") + property.text) + '\n';
    return text + fmt::format("\n#ifndef CAPACITY\n#define CAPACITY {}\n#endif\n\n", capacity_);
  }

  void writeChannels() {
    const Vocabulary& vocabulary = network_.vocabulary;
    std::set<ChannelId> channels;
    std::set<MessageId> messages;
    for (const Process& process : processes_)
      for (const Edge& edge : process.automaton->graph.edges()) {
        if (edge.label.usesChannel())
          channels.insert(edge.label.channel);
        if (edge.label.usesMessage())
          messages.insert(edge.label.message);
      }
    requireAtMost(channels.size(), MaxOfAKind, "channels");
    const bool hasNames = !messages.empty() && messages.size() < MaxOfAKind;
    for (const ChannelId channel : channels) {
      const uint32_t capacity = declares(channel) ? rules_.capacityOf(channel) : capacity_;
      requireAtMost(capacity, MaxCapacity, "messages in a channel");
      channelBytes_ += BytesOfPart + (capacity * (hasNames ? 1 : sizeof(int32_t)));
      if (rules_.faults[channel] == Faults::Lossy)
        lossy_.push_back(channel);
    }
    for (const MessageId message : messages)
      if (hasNames)
        print("mtype = {{ {} }};\n", messageName(message));
      else
        print("#define {} {}\n", messageName(message), message);
    for (const ChannelId channel : channels)
      print("chan {} = [{}] of {{ {} }}; {}\n", channelName(channel), capacityOf(channel),
            hasNames ? "mtype" : "int", comment(spell(vocabulary.channels[channel].faults)));
    addLengthTests(channels);
  }

  /// A channel that is not among `channels` stays empty.
  void addLengthTests(const std::set<ChannelId>& channels) {
    for (const Property& property : network_.checks)
      for (const LengthAtom& atom : lengthAtomsAmong(property.marks(), network_.vocabulary))
        if (channels.contains(atom.channel))
          testsOf_[atom.name] = {
              fmt::format("len({}) > {}", channelName(atom.channel), atom.bound)};
  }

  void writeBits() {
    bool hasStopped = false;
    for (const Process& process : processes_) {
      const StateId initial = process.probe != nullptr ? NoId : process.automaton->graph.initial();
      hasStopped = hasStopped || (initial != NoId && process.hasFailed[initial]);
      for (uint32_t mark = 0; mark < process.bits.size(); ++mark)
        if (!process.bits[mark].empty())
          print("bit {} = {:d};\n", process.bits[mark], has(process, initial, mark));
    }
    // A variable that nothing reads becomes a global of pan.c, so these need a prefix.
    if (canStop_)
      print("bit icm_stopped = {:d};\n", hasStopped);
    if (hasProbes())
      print("bit icm_probing = 0;\n");
    if (hasHolds_)
      print("bit icm_held = 0;\n");
  }

  /// A timeout may need a full channel, so it is the one step that losses must be able to follow.
  void writeLosses() {
    losesAfterTimeouts_ =
        !lossy_.empty() && std::ranges::any_of(processes_, [](const Process& one) {
          return hasTimeouts(one.automaton->graph);
        });
    if (!losesAfterTimeouts_)
      return;
    print("short icm_left;\nint icm_message;\n"
          "inline icm_lose(c) {{\n"
          "  icm_left = len(c);\n"
          "  do\n"
          "  :: icm_left > 0 -> c?icm_message; icm_left--; if :: c!icm_message :: skip fi\n"
          "  :: else -> break\n"
          "  od;\n"
          "  icm_message = 0\n"
          "}}\n");
  }

  [[nodiscard]] bool hasProbes() const { return processes_.size() > network_.components.size(); }
  [[nodiscard]] bool declares(ChannelId channel) const {
    return !overrides_ && rules_.hasCapacity(channel);
  }
  [[nodiscard]] std::string capacityOf(ChannelId channel) const {
    return declares(channel) ? std::to_string(rules_.capacityOf(channel)) : "CAPACITY";
  }

  [[nodiscard]] std::string channelName(ChannelId channel) const {
    return identifier("c", channel, network_.vocabulary.channels[channel].name);
  }
  [[nodiscard]] std::string messageName(MessageId message) const {
    return identifier("m", message, network_.vocabulary.alphabet[message]);
  }

  /// A probe that has not started is in the state NoId.
  static bool has(const Process& process, StateId state, uint32_t mark) {
    return state != NoId &&
           std::ranges::binary_search(process.marks.members[process.marks.ofState[state]], mark);
  }

  [[nodiscard]] std::string expression(const Formula& condition) const {
    std::vector<std::string> operands;
    operands.reserve(condition.operands.size());
    for (const Formula& operand : condition.operands)
      operands.push_back(expression(operand));
    switch (condition.connective) {
    case Connective::Mark:
      if (const auto tests = testsOf_.find(condition.mark); tests != testsOf_.end())
        return fmt::format("({})", fmt::join(tests->second, " || "));
      return "false";
    case Connective::Not: return fmt::format("(!{})", operands[0]);
    case Connective::Implies: return fmt::format("(!{} || {})", operands[0], operands[1]);
    case Connective::And: return fmt::format("({})", fmt::join(operands, " && "));
    case Connective::Or: return fmt::format("({})", fmt::join(operands, " || "));
    default: return std::string(spell(condition.connective));
    }
  }

  /// A message is lost as it is written, or never. That reaches the same configurations as losing
  /// it later would, and makes no loss a step that could hide a deadlock.
  [[nodiscard]] std::vector<Way> waysOf(const Label& label) const {
    if (!label.usesChannel())
      return {{label.action == Action::Timeout ? "timeout" : ""}};
    const Faults faults = network_.vocabulary.channels[label.channel].faults;
    const std::string channel = channelName(label.channel);
    if (label.action == Action::Empty)
      return {{fmt::format("len({}) == 0", channel)}};
    const std::string message = messageName(label.message);
    if (label.action == Action::NotIn)
      return {{fmt::format("!({}??[{}])", channel, message)}};
    const bool isWrite = label.action == Action::Write;
    std::vector<Way> ways{{isWrite ? fmt::format("len({}) < {}", channel, capacityOf(label.channel))
                                   : fmt::format("{}?[{}]", channel, message),
                           channel + (isWrite ? "!" : "?") + message}};
    if (faults == (isWrite ? Faults::Lossy : Faults::Insertion))
      ways.push_back({isWrite ? ways[0].guard : ""});
    return ways;
  }

  [[nodiscard]] std::string labelOf(const Process& process, StateId state) const {
    return fmt::format("{}q{}", !seeksDeadlock_ || process.isEnd[state] ? "end_" : "", state);
  }

  /// `from` is NoId for the first step of a probe.
  void writeEdge(const Process& process, StateId from, const Edge& edge) {
    std::vector<std::string> conditions;
    if (process.probe == nullptr) {
      if (canStop_)
        conditions.emplace_back("!icm_stopped");
    } else if (from == NoId) { // A run that has failed can still be probed, but only by one probe.
      conditions.push_back("!icm_probing && " + expression(process.probe->condition));
    }
    std::vector<std::string> updates;
    const bool wasHeld = from != NoId && process.isHeld[from];
    if (hasHolds_ && !wasHeld && (from == NoId || process.probe == nullptr))
      conditions.emplace_back("!icm_held");
    if (wasHeld != process.isHeld[edge.to])
      updates.push_back(fmt::format("icm_held = {:d}", !wasHeld));
    if (edge.label.action == Action::Timeout && losesAfterTimeouts_)
      for (const ChannelId channel : lossy_)
        updates.push_back(fmt::format("icm_lose({})", channelName(channel)));
    for (uint32_t mark = 0; mark < process.bits.size(); ++mark)
      if (const bool isSet = has(process, edge.to, mark);
          !process.bits[mark].empty() && isSet != has(process, from, mark))
        updates.push_back(fmt::format("{} = {:d}", process.bits[mark], isSet));
    if (from == NoId || process.hasFailed[edge.to])
      updates.emplace_back("icm_stopped = 1");
    if (from == NoId)
      updates.emplace_back("icm_probing = 1");
    for (const Way& way : waysOf(edge.label))
      print("  :: {}; goto {}\n", option(way, conditions, updates, from == edge.to),
            labelOf(process, edge.to));
  }

  static std::string option(const Way& way, std::vector<std::string> conditions,
                            std::vector<std::string> statements, bool isLoop) {
    if (!way.guard.empty() && (way.statement.empty() || !conditions.empty()))
      conditions.push_back(way.guard);
    if (!way.statement.empty())
      statements.insert(statements.begin(), way.statement);
    if (!conditions.empty())
      statements.insert(statements.begin(), fmt::to_string(fmt::join(conditions, " && ")));
    if (statements.empty()) // pan refuses a loop that it can see to be unconditional.
      return isLoop ? "_pid >= 0" : "skip";
    return statements.size() == 1 ? statements[0]
                                  : fmt::format("atomic {{ {} }}", fmt::join(statements, "; "));
  }

  void writeState(const Process& process, const std::string& label, StateId from,
                  std::span<const Edge> edges) {
    print("{}: {}\n", label, edges.empty() ? "false;" : "if");
    for (const Edge& edge : edges)
      writeEdge(process, from, edge);
    print("{}", edges.empty() ? "" : "  fi;\n");
  }

  void writeProcess(const Process& process) {
    const Graph& graph = process.automaton->graph;
    print("\nactive proctype {}() {{\n", process.name);
    // Any other automaton has been flattened, which puts its initial state first.
    if (process.probe != nullptr)
      writeState(process, "end_waiting", NoId, graph.edgesFrom(graph.initial()));
    for (StateId state = 0; state < graph.stateCount(); ++state)
      writeState(process, labelOf(process, state), state, graph.edgesFrom(state));
    print("}}\n");
  }

  void writeMonitor(const Property& property, size_t number) {
    const Formula bad = property.question == Question::Assertions
                            ? Formula{Connective::Mark, std::string(FailureMark)}
                            : withoutProbeMarks(property.formulas[0], network_);
    std::string condition = expression(bad);
    // No property sees the lengths inside a block, or while a probe reads the channels out.
    if (property.measures() && hasHolds_)
      condition += " && !" + expression({Connective::Mark, std::string(AtomicMark)});
    if (property.measures() && hasProbes())
      condition += " && !icm_probing";
    print("\n{}\nactive proctype check{}() {{\nend: atomic {{ {} -> assert(false) }}\n}}\n",
          comment(property.text), number, condition);
  }

  const Network& network_;
  uint32_t capacity_; ///< Of the channels that declare none, or of all if it `overrides_`.
  Rules rules_;
  bool overrides_;
  bool hasHolds_;
  std::vector<ChannelId> lossy_;
  bool losesAfterTimeouts_ = false;
  std::vector<Process> processes_;
  std::map<std::string, std::vector<std::string>> testsOf_; ///< Any of them makes the atom true.
  size_t bitCount_ = 0;
  size_t channelBytes_ = 0;
  bool seeksDeadlock_ = false;
  bool canStop_ = false; ///< By a failure, or by a probe.
  std::string text_;
};

/// Drops what only the other properties need.
void keepSafety(Network& network) {
  std::vector<Property> all = network.checks;
  std::erase_if(network.checks,
                [](const Property& property) { return !isSafetyInPromela(property); });
  bool isProbing = false;
  for (const Property& property : network.checks) {
    Probing probing = probingOf(property, network);
    for (const Component& component : network.components)
      probing = std::max(probing, probingOf(property, component.automaton));
    if (probing == Probing::Misuses)
      throw InputError({}, fmt::format("'{}' has no meaning: {}", property.text, whyMisused()));
    isProbing = isProbing || probing == Probing::Asks;
  }
  if (isProbing && std::ranges::count(all, Question::DeadlockFree, &Property::question) > 0)
    throw InputError({}, "SPIN cannot look for deadlocks and for bad contents in one model; give "
                         "one --property at a time");
  for (Component& component : network.components)
    if (!isProbing)
      removeProbes(component.automaton);
  keepCheckedMarks(network);
  network.checks = std::move(all);
}

} // namespace

bool isSafetyInPromela(const Property& property) {
  const Question question = property.question;
  return (question == Question::Never && !property.hasChannelAtoms()) ||
         question == Question::Assertions || question == Question::DeadlockFree;
}

std::string toPromela(Network network, std::optional<uint32_t> capacity, const SizeGuard& guard) {
  if (capacity == 0)
    throw InputError({},
                     "--emit promela needs a capacity of 1 or more: to SPIN, 0 is a rendezvous");
  requireAtMost(capacity.value_or(0), MaxCapacity, "messages in a channel");
  keepSafety(network);
  std::vector<Property> checks = std::exchange(network.checks, {});
  network = separate(network, guard, true);
  network.checks = std::move(checks);
  return Writer(network, capacity).write();
}

} // namespace icm
