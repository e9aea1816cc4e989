#include "methods/induction/harness.h"

#include <algorithm>

namespace icm {

void Situation::pack(std::vector<uint32_t>& key) const {
  key.assign(1, state);
  key.insert(key.end(), values.begin(), values.end());
  for (const Queue& queue : queues) {
    key.push_back(queue.word().size());
    key.insert(key.end(), queue.word().begin(), queue.word().end());
  }
}

void Situation::unpack(std::span<const uint32_t> key) {
  state = key[0];
  std::copy_n(key.begin() + 1, values.size(), values.begin());
  key = key.subspan(1 + values.size());
  for (Queue& queue : queues) {
    queue.assign(key.subspan(1, key[0]));
    key = key.subspan(1 + key[0]);
  }
}

Harness::Harness(const IdealMachine& of, std::span<const Number> inner,
                 std::optional<uint32_t> capacity)
    : machine(of), graph(of.graph()), rules(of.vocabulary().rules(capacity)) {
  for (const Number& modulus : inner)
    moduli.push_back(modulus.isPlain() && modulus.plain().fits_sint_p() ? modulus.plain().get_si()
                                                                        : 0);
  moduli.push_back(0);
}

Situation Harness::start() const {
  return {graph.initial(), std::vector<int32_t>(moduli.size()),
          std::vector<Queue>(machine.realChannels())};
}

bool Harness::isEnd(const Edge& edge) const {
  const std::optional<Signal> signal = machine.driverSignal(edge.label);
  return signal && !isBegin(*signal);
}

bool Harness::isWrong(const Edge& edge, const Situation& at, Lap lap) const {
  const std::optional<Signal> signal = machine.driverSignal(edge.label);
  const uint64_t distance = std::abs(at.values.back());
  return distance == 0 ? signal == Signal::NonZero : signal == Signal::Zero && distance <= lap.incs;
}

bool Harness::needsNoFault(const Edge& edge, const Situation& at) const {
  const std::optional<IdealMachine::Use> use = machine.useOf(edge.label);
  if (!use)
    return icm::needsNoFault(edge.label, at.queues, rules);
  return use->counter + 1 == moduli.size() || callOf(use->signal) != CounterCall::IsZero ||
         (use->signal == Signal::Zero) == (at.values[use->counter] == 0);
}

bool Harness::take(const Edge& edge, Situation& at) const {
  at.state = edge.to;
  if (const Label& label = edge.label; machine.isReal(label)) {
    Queue& queue = at.queues[label.channel];
    const bool passes = queue.step(label, rules.faults[label.channel]) != Queue::Outcome::Blocked;
    queue.dropHistory();
    return passes;
  }
  if (const auto use = machine.useOf(edge.label); use && use->signal <= Signal::Reset) {
    int32_t& value = at.values[use->counter];
    const int64_t modulus = moduli[use->counter];
    const int64_t sum = int64_t{value} + (use->signal == Signal::Inc ? 1 : -1);
    value = static_cast<int32_t>(modulus == 0 ? sum : (sum + modulus) % modulus);
    value = use->signal == Signal::Reset ? 0 : value;
  }
  return true;
}

std::optional<Signal> Harness::call(std::optional<CounterCall> call, Situation& at, uint64_t& steps,
                                    std::vector<EdgeId>* taken) const {
  for (; steps > 0; --steps) {
    const std::span<const Edge> edges = graph.edgesFrom(at.state);
    const auto edge = std::ranges::find_if(edges, [&](const Edge& one) {
      const std::optional<Signal> signal = machine.driverSignal(one.label);
      return signal && isBegin(*signal) ? callOf(*signal) == call : needsNoFault(one, at);
    });
    if (edge == edges.end())
      break;
    take(*edge, at);
    if (taken != nullptr)
      taken->push_back(graph.idOf(*edge));
    if (isEnd(*edge))
      return machine.driverSignal(edge->label);
  }
  return std::nullopt;
}

} // namespace icm
