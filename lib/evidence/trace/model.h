// What the user wrote, as runs are told in it: a network with its variables, or a flat machine.
#pragma once

#include "product/product.h"
#include "unfold/source_map.h"

namespace icm {

class Model {
public:
  struct Variable {
    std::string name; ///< `sender.bit`. No other has the same, and no channel.
    const icm::Variable* declared;
    ComponentId owner;
    uint32_t firstCell;
    Cells initial;
  };

  /// `file` is the one that the user named. Any other is a library.
  Model(const Machine& machine, const Sources& texts, const SourceFile& root);
  /// With a `sourceMap` just if it comes from a program.
  Model(const Network& whole, const SourceMap* sourceMap, const Sources& texts,
        const SourceFile& root);

  /// A flat machine is one component with no name.
  [[nodiscard]] ComponentId componentCount() const { return automata_.size(); }
  [[nodiscard]] const Automaton& automatonOf(ComponentId id) const { return *automata_[id]; }
  [[nodiscard]] std::string_view nameOf(ComponentId id) const;
  /// Whether a call leaves the caller's file for a library.
  [[nodiscard]] bool isLibraryCall(Location call, Location callee) const;
  [[nodiscard]] bool isInRoot(Location place) const {
    return place != 0 && &sources.fileAt(place) == &file;
  }

  const Vocabulary& vocabulary;
  const Sources& sources;
  const SourceFile& file;
  const Network* network = nullptr;
  const SourceMap* map = nullptr;
  std::vector<Variable> variables;

private:
  std::vector<const Automaton*> automata_;
};

} // namespace icm
