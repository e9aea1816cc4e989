// What the user wrote, as runs are told in it: a network with its variables, or a flat machine.
#pragma once

#include "product/product.h"
#include "unfold/lazy_network.h"

namespace icm {

class Model {
public:
  struct Variable {
    /// Without that of its owner.
    [[nodiscard]] std::string shortName() const { return name.substr(name.rfind(spelling)); }

    std::string
        name; ///< `sender.bit`, or `lock` if it is shared. No other has the same, and no channel.
    const icm::Variable* declared;
    ComponentId owner;
    uint32_t firstCell;
    Cells initial;
    /// It is a `var` of a process or of the user's instance, and no loop counter, parameter,
    /// variable of a pattern or local of a procedure or of a branch of `choose`.
    bool isState;
    std::string_view spelling; ///< As the code has it.
    ComponentId holder;        ///< Whose memory it is in. That is its owner, unless that is a task.
  };

  /// `file` is the one that the user named. Any other is a library.
  Model(const Machine& machine, const Sources& texts, const SourceFile& root);
  /// With a `sourceMap` just if it comes from a program.
  Model(const Network& whole, const SourceMap* sourceMap, const Sources& texts,
        const SourceFile& root);

  /// `network` then has just the names of the components, and none of their states.
  Model(LazyNetwork& processes, const Sources& texts, const SourceFile& root);

  [[nodiscard]] std::string stateName(ComponentId id, StateId state) const;
  /// What the code does along an edge of a component. There must be a map.
  [[nodiscard]] uint32_t recordOf(ComponentId id, const Edge& edge) const;
  // These three need a map too.
  [[nodiscard]] const Code& codeOf(ComponentId id) const { return map->system->processes[id].code; }
  [[nodiscard]] const Instruction& instructionAt(ComponentId id, StateId state) const {
    return codeOf(id).instructions[map->components[id].addressOfState[state]];
  }
  /// An index into `variables`, also for a process's copy of a shared variable. NoId for any other
  /// temporary.
  [[nodiscard]] uint32_t idOf(ComponentId owner, const icm::Variable& variable) const;
  /// In a model with a schedule: the rule that `move` starts, or null.
  [[nodiscard]] const Rule* ruleOf(const NetworkMoves::Move& move) const;
  /// The one who is said to make `move`, if that is the first of a step.
  [[nodiscard]] ComponentId moverOf(const NetworkMoves::Move& move) const;
  /// Rows name the tasks of a schedule as if they were more components.
  static ComponentId actorOf(TaskId task) { return 1 + task; }
  [[nodiscard]] ComponentId actorCount() const {
    return schedule != nullptr ? actorOf(schedule->tasks.size()) : componentCount();
  }
  /// Whether its messages are only shown, and no step of the IR takes them.
  [[nodiscard]] bool onlyShows(ChannelId channel) const {
    return schedule != nullptr && schedule->isInVariables[channel];
  }
  /// Adds a message of such a channel to the vocabulary.
  [[nodiscard]] MessageId meet(const std::string& message) const;
  /// A flat machine is one component with no name.
  [[nodiscard]] ComponentId componentCount() const { return automata_.size(); }
  [[nodiscard]] const Automaton& automatonOf(ComponentId id) const { return *automata_[id]; }
  [[nodiscard]] std::string_view nameOf(ComponentId id) const;
  /// Whether it runs on its own, rather than serving calls or starting the others.
  [[nodiscard]] bool isProcess(ComponentId id) const;
  /// Whether a call leaves the caller's file for a library.
  [[nodiscard]] bool isLibraryCall(Location call, Location callee) const;
  [[nodiscard]] bool isInRoot(Location place) const {
    return place != 0 && &sources.fileAt(place) == &file;
  }

  /// What `vocabulary` is, if an unfolded schedule may need more messages.
  const std::unique_ptr<Vocabulary> ownVocabulary;
  const Vocabulary& vocabulary;
  const Sources& sources;
  const SourceFile& file;
  const Network* network = nullptr;
  const SourceMap* map = nullptr;
  LazyNetwork* lazy = nullptr;
  const Schedule* schedule = nullptr;
  std::vector<Variable> variables;
  ComponentId sharedOwner = NoId; ///< The hidden instance that holds the shared variables.

private:
  void addComponents();
  void addVariables(ComponentId id);
  void addScheduledVariables();

  std::unique_ptr<Network> outline_;
  std::vector<const Automaton*> automata_;
};

} // namespace icm
