// Small networks for which fairness matters, what to ask of them, and their text.
#pragma once

#include "naive_liveness.h"

#include <string>

namespace icm::naive_liveness {

enum class Form : uint8_t { Network, Machine, Source };

/// A flat machine has one automaton and no `choose`. In source, a mark or a failure would be a step
/// of its own, so there are none, and no two edges share a fair branch.
struct Sample {
  Network network;
  Form form = Form::Network;
  std::vector<Question> questions;
};

/// It depends only on its arguments. With no `faults`, the channels have any, alike or mixed.
/// Questions of one kind are next to each other, and differ only in their qualifiers.
Sample randomSample(uint32_t seed, std::optional<Fault> faults = std::nullopt);

bool usesNext(const Formula& formula);

/// The property, as a `check` line has it.
std::string propertyText(const Question& question, Form form);
/// The file, with a `check` line for each question.
std::string fileText(const Sample& sample);

} // namespace icm::naive_liveness
