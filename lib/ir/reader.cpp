#include "ir/reader.h"

#include "ir/lines.h"
#include "support/sorted.h"
#include "support/text.h"

#include <absl/strings/numbers.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

namespace icm {
namespace {

constexpr auto Keywords = std::to_array<std::string_view>(
    {"format", "channel", "alphabet", "init", "mark", "check", "automaton", "final", "choosing",
     "when", "halting", "atomic", "within"});

/// A state may be called `init`, and a message `->`: only an edge has a colon.
bool isEdge(const Words& words) {
  return words.size() > 1 && words[1] == "->" &&
         (std::ranges::find(Keywords, words[0]) == Keywords.end() ||
          std::ranges::find(words, ":") != words.end());
}

void addMarkNames(const Automaton& automaton, NameTable& names) {
  for (const Mark& mark : automaton.marks)
    names.intern(mark.name);
}

/// An automaton while its lines are being read.
struct Section {
  std::string_view name;
  NameTable states;
  StateId initial = NoId;
  std::vector<Edge> edges;
  NameTable markNames;
  std::vector<Mark> marks;
  std::vector<std::pair<StateId, uint32_t>> openChoices;
  std::map<std::string_view, std::vector<StateId>> flagged; ///< By the keyword of their line.
  std::optional<std::string_view> condition;                ///< It makes the automaton a probe.
  Words ends; ///< Of the last edges, which have yet to get their states.

  void numberEnds() {
    const std::vector<StateId> ids = states.internAll(ends);
    const std::span<Edge> last = std::span(edges).last(ids.size() / 2);
    for (size_t index = 0; index < last.size(); ++index) {
      last[index].from = ids[2 * index];
      last[index].to = ids[(2 * index) + 1];
    }
    ends.clear();
  }
};

class Reader {
public:
  Reader(const SourceFile& file, Diagnostics& diagnostics)
      : file_(file), text_(file.text), diagnostics_(diagnostics) {}

  Network readAutomata(std::string_view text) {
    text_ = text;
    listsStates_ = true;
    return std::get<Network>(read());
  }

  Module read() {
    // Declarations may stand anywhere, so they get a pass of their own.
    forEachLine(&Reader::readDeclaration);
    if (!isNetwork_)
      sections_.emplace_back();
    forEachLine(&Reader::readBody);
    vocabulary_.alphabet = messages_.names();
    vocabulary_.events = events_.names();

    Module module = isNetwork_ ? Module(finishNetwork())
                               : Machine{std::move(vocabulary_), finish(sections_[0]).automaton};
    std::visit([&](auto& form) { form.checks = readChecks(module); }, module);
    diagnostics_.stopOnErrors();
    return module;
  }

private:
  void forEachLine(void (Reader::*readLine)(const Words&)) {
    for (Lines lines(text_); lines.next();) {
      try {
        (this->*readLine)(lines.words());
      } catch (const InputError& error) {
        diagnostics_.report(error.diagnostic());
      }
      if (isOtherFormat_) // Its other lines would only give misleading errors.
        diagnostics_.stopOnErrors();
    }
  }

  [[noreturn]] void fail(std::string_view at, const std::string& message) const {
    throw InputError(file_.spanOf(at), message);
  }

  void readDeclaration(const Words& words) {
    if (isEdge(words))
      return;
    if (words[0] == "format") {
      isOtherFormat_ = nameAt(file_, words, 1, "a format number") != "1";
      if (isOtherFormat_)
        fail(words[1], fmt::format("unknown format '{}': this icm reads format 1", words[1]));
      expectEnd(file_, words, 2);
    } else if (words[0] == "channel") {
      readChannel(words);
    } else if (words[0] == "alphabet") {
      for (size_t i = 1; i < words.size(); ++i)
        messages_.intern(nameAt(file_, words, i, "a message"));
    } else if (words[0] == "automaton") {
      isNetwork_ = true;
    }
  }

  void readChannel(const Words& words) {
    const std::string_view name = nameAt(file_, words, 1, "a channel name");
    if (channels_.intern(name) < vocabulary_.channels.size())
      fail(name, fmt::format("channel '{}' is declared twice", name));
    Channel& channel = vocabulary_.channels.emplace_back(Channel{std::string(name)});
    size_t next = 2;
    if (next < words.size() && words[next] != "capacity") {
      const std::optional<Faults> faults = parseFaults(words[next++]);
      if (!faults)
        fail(words[2], "expected 'lossy', 'perfect' or 'insertion'; a line declares one channel");
      channel.faults = *faults;
    }
    if (next < words.size() && words[next] == "capacity") {
      const std::string_view digits = nameAt(file_, words, next + 1, "a capacity");
      int32_t capacity = 0;
      if (!absl::SimpleAtoi(std::string(digits), &capacity) || capacity < 1)
        fail(digits, "expected a capacity from 1 to 2^31 - 1");
      channel.capacity = capacity;
      next += 2;
    }
    expectEnd(file_, words, next);
  }

  void readBody(const Words& words) {
    const std::string_view keyword = words[0];
    if (listsStates_ && keyword == "states" && std::ranges::count(words, ":") == 0)
      readStates(words);
    else if (isEdge(words))
      readEdge(words);
    else if (keyword == "automaton")
      readAutomaton(words);
    else if (keyword == "init")
      readInit(words);
    else if (keyword == "mark")
      readMark(words);
    else if (keyword == "final" || keyword == "choosing" || keyword == "halting" ||
             keyword == "atomic" || keyword == "within")
      readStateFlags(words);
    else if (keyword == "when")
      readWhen(words);
    else if (keyword == "check")
      checkTexts_.push_back(textFrom(words, 1));
    else if (std::ranges::find(Keywords, keyword) == Keywords.end())
      fail(keyword,
           textFrom(words, 0).find("->") != std::string_view::npos
               ? "an edge is written 'FROM -> TO : LABEL', with blanks around '->'"
               : fmt::format("unknown keyword '{}'{}", keyword, didYouMean(keyword, Keywords)));
  }

  Section& current(const Words& words) {
    if (sections_.empty())
      fail(words[0], "in a network, this line must follow an 'automaton' line");
    return sections_.back();
  }

  StateId stateAt(const Words& words, size_t index) {
    current(words).numberEnds(); // States are numbered in the order of the text.
    return current(words).states.intern(nameAt(file_, words, index, "a state"));
  }

  void readAutomaton(const Words& words) {
    sections_.emplace_back().name = words[0]; // Even a bad line starts one.
    const std::string_view name = nameAt(file_, words, 1, "the automaton's name");
    sections_.back().name = name;
    if (automata_.find(name))
      fail(name, fmt::format("automaton '{}' is declared twice", name));
    automata_.intern(name);
    expectEnd(file_, words, 2);
  }

  void readStates(const Words& words) {
    for (size_t i = 1; i < words.size(); ++i)
      stateAt(words, i);
  }

  void readInit(const Words& words) {
    if (current(words).initial != NoId)
      fail(words[0], "there is already an 'init' line");
    current(words).initial = stateAt(words, 1);
    expectEnd(file_, words, 2);
  }

  void readMark(const Words& words) {
    Section& section = current(words);
    const uint32_t mark = section.markNames.intern(nameAt(file_, words, 1, "the mark's name"));
    if (mark == section.marks.size())
      section.marks.push_back({std::string(words[1]), {}, file_.spanOf(words[1])});
    for (size_t i = 2; i < words.size(); ++i)
      section.marks[mark].states.push_back(stateAt(words, i));
  }

  void requireNetwork(const Words& words) const {
    if (!isNetwork_)
      fail(words[0], fmt::format("'{}' belongs in a network", words[0]));
  }

  void readWhen(const Words& words) {
    requireNetwork(words);
    if (std::exchange(current(words).condition, textFrom(words, 1)))
      fail(words[0], "there is already a 'when' line");
  }

  void readStateFlags(const Words& words) {
    requireNetwork(words);
    if (words[0] != "choosing") {
      for (size_t i = 1; i < words.size(); ++i)
        current(words).flagged[words[0]].push_back(stateAt(words, i));
      return;
    }
    const std::string_view digits = nameAt(file_, words, 1, "a depth");
    uint32_t depth = 0;
    if (!absl::SimpleAtoi({digits.data(), digits.size()}, &depth))
      fail(digits, "expected a depth");
    for (size_t i = 2; i < words.size(); ++i)
      current(words).openChoices.emplace_back(stateAt(words, i), depth);
  }

  void readEdge(const Words& words) {
    Section& section = current(words);
    const std::string_view from = nameAt(file_, words, 0, "a state");
    const std::string_view to = nameAt(file_, words, 2, "a state");
    if (words.size() < 4 || words[3] != ":")
      fail(textFrom(words, 3), "expected ':' and a label");
    section.edges.push_back({0, 0, readLabel(words), file_.spanOf(from).begin});
    section.ends.insert(section.ends.end(), {from, to});
    if (section.ends.size() >= 4 * LookAhead)
      section.numberEnds();
  }

  Label readLabel(const Words& words) {
    const auto label = std::span(words).subspan(4);
    if (label.size() == 1 && label[0] == "skip")
      return {};
    if (label.size() == 1 && (label[0] == "timeout" || label[0] == "yield"))
      return label[0] == "yield" ? GivingWay : Label{Action::Timeout};
    if (label.size() == 2 && label[1] == "empty")
      return {Action::Empty, declared(channels_, label[0], "channel")};
    if (label.size() == 2 && label[0] == "fair")
      return {Action::Skip, 0, branchNumber(label[1])};
    if (label.size() == 2 && isNetwork_ && (label[0] == "offer" || label[0] == "accept"))
      return {label[0] == "offer" ? Action::Offer : Action::Accept, 0,
              events_.intern(nameAt(file_, words, 5, "an event"))};
    if (label.size() == 3 && (label[1] == "!" || label[1] == "?"))
      return {label[1] == "!" ? Action::Write : Action::Read,
              declared(channels_, label[0], "channel"), declared(messages_, label[2], "message")};
    if (label.size() == 3 && label[1] == "notin")
      return {Action::NotIn, declared(channels_, label[2], "channel"),
              declared(messages_, label[0], "message")};
    fail(textFrom(words, 4), "expected a label: 'c!a', 'c?a', 'c empty', 'a notin c' or 'skip'");
  }

  [[nodiscard]] uint32_t branchNumber(std::string_view word) const {
    uint32_t number = 0;
    if (!absl::SimpleAtoi(std::string(word), &number) || number == 0)
      fail(word, "expected the number of a fair branch, from 1 to 2^32 - 1");
    return number;
  }

  [[nodiscard]] uint32_t declared(const NameTable& table, std::string_view name,
                                  std::string_view what) const {
    const std::optional<uint32_t> id = table.find(name);
    if (!id)
      fail(name, fmt::format("undeclared {} '{}'{}", what, name, didYouMean(name, table.names())));
    return *id;
  }

  Component finish(Section& section) {
    section.numberEnds();
    if (section.initial == NoId) {
      diagnostics_.error(isNetwork_ ? file_.spanOf(section.name) : Span{file_.base, 0},
                         "no 'init' line names the initial state");
      section.initial = section.states.intern("");
    }
    for (Mark& mark : section.marks)
      sortUnique(mark.states);
    Graph graph(section.states.size(), section.initial, std::move(section.edges));
    Component component = plainComponent(
        std::string(section.name),
        {std::move(graph), std::move(section.states).takeNames(), std::move(section.marks)});
    for (const auto& [state, depth] : section.openChoices)
      component.openChoices[state] = depth;
    const size_t count = component.isFinal.size();
    for (const auto& [keyword, states] : section.flagged)
      for (const StateId state : states)
        if (keyword == "final") {
          component.isFinal[state] = true;
        } else if (keyword == "halting") {
          component.mayHalt.resize(count);
          component.mayHalt[state] = true;
        } else {
          component.atomicity.resize(count);
          component.atomicity[state] = keyword == "atomic" ? Atomicity::Start : Atomicity::Inside;
        }
    return component;
  }

  Network finishNetwork() {
    Network network{std::move(vocabulary_)};
    NameTable marks;
    for (Section& section : sections_)
      if (!section.condition)
        addMarkNames(network.components.emplace_back(finish(section)).automaton, marks);
    if (network.components.empty())
      diagnostics_.error(file_.spanOf(sections_[0].name), "a network cannot have only probes");
    for (Section& section : sections_) {
      if (!section.condition)
        continue;
      const std::string_view condition = *section.condition;
      for (const Edge& edge : section.edges)
        if (edge.label.isHandshake() || edge.label.action == Action::Timeout)
          diagnostics_.error({edge.origin, 1}, edge.label.isHandshake()
                                                   ? "a probe cannot have a handshake"
                                                   : "a probe cannot have a timeout");
      try {
        network.probes.push_back({std::string(section.name), readCondition(file_, condition, marks),
                                  finish(section).automaton});
      } catch (const InputError& error) {
        diagnostics_.report(error.diagnostic());
      }
    }
    return network;
  }

  std::vector<Property> readChecks(const Module& module) {
    std::vector<Property> checks;
    const PropertyNames names = propertyNames(module);
    for (const std::string_view text : checkTexts_) {
      try {
        addCheck(checks, readProperty(file_, text, names));
      } catch (const InputError& error) {
        diagnostics_.report(error.diagnostic());
      }
    }
    return checks;
  }

  const SourceFile& file_;
  std::string_view text_;
  Diagnostics& diagnostics_;
  bool listsStates_ = false;
  bool isNetwork_ = false;
  bool isOtherFormat_ = false;
  Vocabulary vocabulary_;
  NameTable channels_;
  NameTable messages_;
  NameTable events_;
  NameTable automata_;
  std::vector<Section> sections_;
  Words checkTexts_;
};

} // namespace

Module readModule(const SourceFile& file, Diagnostics& diagnostics) {
  return Reader(file, diagnostics).read();
}

Network readAutomata(const SourceFile& file, std::string_view text, Diagnostics& diagnostics) {
  return Reader(file, diagnostics).readAutomata(text);
}

bool looksLikeIr(std::string_view text) {
  for (Lines lines(text); lines.next();) {
    const Words& words = lines.words();
    if (words[0] != "check") // The one keyword that both may start with.
      return isEdge(words) || std::ranges::find(Keywords, words[0]) != Keywords.end();
  }
  return false;
}

PropertyNames propertyNames(const Module& module) {
  const Vocabulary& vocabulary =
      std::visit([](const auto& form) -> const Vocabulary& { return form.vocabulary; }, module);
  PropertyNames names;
  for (const Automaton* automaton : automataOf(module))
    addMarkNames(*automaton, names.marks);
  for (const Channel& channel : vocabulary.channels)
    names.channels.intern(channel.name);
  names.hasMessage = [&vocabulary](ChannelId, std::string_view name) {
    return std::ranges::find(vocabulary.alphabet, name) != vocabulary.alphabet.end();
  };
  return names;
}

} // namespace icm
