// What a property names, and its values in one state. They are read from the marks, since in an
// echo a property sees earlier values than the variables have.
#pragma once

#include "evidence/trace/step_table.h"
#include "evidence/trace/trace.h"
#include "ir/length_atoms.h"

namespace icm {

class Atoms {
public:
  /// It refers to both.
  Atoms(const Model& model, const Property& property);

  [[nodiscard]] VariableSet variables() const;
  [[nodiscard]] size_t markCount() const { return marks_.size(); }
  /// The marks of the property that hold in `state`, just after a step with this label.
  [[nodiscard]] MarkNames holding(StepTable& table, StateId state, const Label& last,
                                  const World& world) const;
  /// `, with p.x = 1, q.got = true`. Of many, it names those that settle `formula`.
  [[nodiscard]] std::string clause(const Formula& formula, const MarkNames& holding,
                                   StepTable& table, StateId state, const World& world) const;

private:
  /// A variable or a part of one.
  struct Compared {
    uint32_t variable;
    const VariablePart* part;
    std::vector<std::string_view> marks; ///< One for each value that the property can tell.
  };

  void addWatch(ComponentId owner, const std::string& mark, const Watch& watch);
  /// `p.x` for the mark `p.x=1`, `len(c)` for `len(c) > 1`, and any other mark itself.
  [[nodiscard]] std::string_view subjectOf(std::string_view mark) const;
  [[nodiscard]] std::optional<std::string> valueOf(std::string_view subject,
                                                   const MarkNames& holding, StepTable& table,
                                                   StateId state, const World& world) const;

  const Model& model_;
  MarkNames marks_;
  LengthAtoms lengths_;
  std::map<std::string_view, Compared> compared_;
};

} // namespace icm
