// An argument as it is being written. Each rule is applied to the verifier's own Problem as its
// line is added, so the two always number the states alike.
#pragma once

#include "methods/insertion/thresholds.h"
#include "verify/problem.h"

namespace icm {

/// A certificate would be larger than icm-verify reads.
class TooLarge : public std::exception {};

/// Throws TooLarge.
void requireRoom(size_t bytes);
/// `words` has a blank before each. Each line starts with `keyword`.
std::string linesOf(std::string_view keyword, std::string_view words);
/// Appends ` c0: 1 0 c2: 1`.
void appendContents(std::string& text, const Contents& contents);

class Draft {
public:
  explicit Draft(proof::Problem problem) : problem_(std::move(problem)) {}

  [[nodiscard]] const proof::Problem& problem() const { return problem_; }
  /// The edges that still matter, with skips for the steps on forgotten channels.
  [[nodiscard]] Graph usefulGraph() const;

  /// Declares dead the states from which no path leads to what is sought.
  void removeHopelessStates();
  /// Forgets the channels that can block nothing, and those that are not `wanted`.
  void keepBlockingChannels(const std::function<bool(ChannelId)>& wanted = {});
  void relax();
  void infer(const Inference& inference);
  void fold(const std::vector<proof::Bound>& bounds, Budget& budget);

  /// The whole argument.
  [[nodiscard]] std::string endedBy(const std::string& conclusion) const {
    return text_ + conclusion;
  }

private:
  proof::Problem problem_;
  std::string text_;
};

} // namespace icm
