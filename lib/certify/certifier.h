// Collects the claims of a certificate (docs/certificates.md).
#pragma once

#include "decide/result.h"
#include "trace/model.h"
#include "verify/text.h"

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
  void findControl(const Model& model);
  std::optional<std::string> argue(const Model& model, const Property& property,
                                   const Property& plain, const Result& result,
                                   const Product& told);

  std::optional<uint32_t> capacity_;
  double effort_;
  SizeGuard guard_;
  std::optional<Automaton> control_; ///< The machine, its product, or a part of that.
  std::string part_;                 ///< The lines that say which part.
  std::string text_;
};

} // namespace icm
