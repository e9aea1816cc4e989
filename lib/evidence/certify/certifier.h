// Collects the claims of a certificate (docs/certificates.md).
#pragma once

#include "decide/result.h"
#include "evidence/trace/model.h"
#include "verify/text.h"

#include <exception>

namespace icm {

class Certifier {
public:
  /// `guard` limits the product of a network.
  Certifier(const proof::Setting& setting, double effort, SizeGuard guard);

  /// Adds a claim for a verdict that is not `unknown`, or else says why it cannot. A witness is a
  /// run of `told`.
  std::optional<std::string> add(const Model& model, const Property& property, const Result& result,
                                 const Product& told);

  [[nodiscard]] std::string text() const { return text_ + "end\n"; }

private:
  /// What proofs about a network speak of: its product, or a part of that.
  struct Subject {
    Automaton control;
    std::string part; ///< The lines that say which part of the product it is, if not all.
    std::exception_ptr tooManyStates;
  };

  /// Throws InputError if even the part is too large, which is found out only once.
  const Subject& subjectOf(const Network& network);
  Subject multiply(const Network& network);
  std::optional<std::string> argue(const Model& model, const Property& property,
                                   const Property& plain, const Result& result,
                                   const Product& told);

  std::optional<uint32_t> capacity_;
  double effort_;
  SizeGuard guard_;
  std::map<const Network*, Subject> subjects_;
  std::string text_;
};

} // namespace icm
