// How each channel is kept. One that is only written and read in order is a channel of the IR, of
// any length and with any faults. One that the model *inspects*, as by `len`, `??` or an `else`, is
// a Window. A rendezvous channel holds nothing.
#pragma once

#include "promela/lowering/memory.h"

namespace icm::promela {

/// The messages of a channel, in an array for each field. Free cells have their least value.
struct Window {
  [[nodiscard]] Expr fieldAt(size_t field, Expr position) const {
    return make::element(fields[field], std::move(position));
  }
  // The operands of these two must not depend on the window, unless `position` is the count.
  void insert(const Expr& position, std::span<const Expr> message,
              std::vector<Effect>& effects) const;
  void remove(const Expr& position, std::vector<Effect>& effects) const;
  void clear(std::vector<Effect>& effects) const;

  int64_t size = 0;
  Expr count;
  std::vector<Expr> fields;
  Schedule::Gap why;
};

struct ChannelForm {
  enum class Kind : uint8_t { Rendezvous, Queue, Window };
  Kind kind = Kind::Queue;
  std::optional<uint32_t> capacity;
  Window window;
  Expr message; ///< What a read from the IR's channel fills.
};

class Channels {
public:
  /// Adds them to the system.
  Channels(Memory& memory, const Setting& setting);

  const ChannelForm& operator[](ChannelId id) const { return forms_[id]; }
  [[nodiscard]] size_t size() const { return forms_.size(); }
  /// Of the IR's channel.
  [[nodiscard]] Expr messageOf(ChannelId id, std::vector<Expr> fields) const;
  [[nodiscard]] std::vector<Expr> fieldsRead(ChannelId id) const;
  /// A variable that lasts for one rule, for a field or, with NoId, for a position.
  Expr scratch(ChannelId id, uint32_t field);

private:
  void inspect(const Term& channel, TaskId task, Span span, const std::string& cause);
  void inspectIn(const Term& term, TaskId task);
  void inspectIn(std::span<const Transition> transitions, TaskId task, bool hasPriorities);
  const Type* messageTypeOf(const std::vector<const Type*>& fields);
  void add(ChannelId id, const Setting& setting);

  Memory& memory_;
  bool isBounded_;
  bool hasWarnedOfFull_ = false;
  std::vector<ChannelForm> forms_;
  std::map<std::vector<const Type*>, const Type*> tuples_;
  std::map<std::pair<VariableId, uint32_t>, Expr> scratch_;
};

/// For a trace. `channel` is a value of the model.
Effect sendNote(Expr channel, Expr position, std::span<const Expr> message);
Effect receiveNote(Expr channel, Expr position);

} // namespace icm::promela
