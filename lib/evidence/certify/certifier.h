// Collects the claims of a certificate (docs/certificates.md).
#pragma once

#include "decide/ideal_counters.h"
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
  /// The same for a verdict that rests on counters. `file` is the input.
  std::optional<std::string> add(const IdealGround& ground, const Result& result,
                                 const Sources& sources, const SourceFile& file);

  [[nodiscard]] std::string text() const;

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

  std::optional<std::string> argueOnIdealCounters(const IdealGround& ground, const Result& result,
                                                  const Sources& sources, const SourceFile& file);
  /// `argue` gives the lines after the claim, if it finds any. They need this `version`.
  std::optional<std::string> addClaim(const Result& result, std::string_view version,
                                      const std::function<std::optional<std::string>()>& argue);

  std::optional<uint32_t> capacity_;
  double effort_;
  SizeGuard guard_;
  std::map<const Network*, Subject> subjects_;
  std::string_view version_ = proof::PlainVersion;
  std::string text_; ///< After the first line.
};

} // namespace icm
