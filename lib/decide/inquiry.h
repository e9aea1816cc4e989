// What every decider is given, and what it gives back. Each looks for a run of some kind.
#pragma once

#include "decide/view.h"
#include "product/product.h"

namespace icm {

struct Finding;
/// A search. Each call goes on where the last was cut short.
using Resumable = std::function<Finding()>;

struct Inquiry {
  const Vocabulary& vocabulary;
  Rules rules;
  double effort; ///< Scales the work of the methods that may not end.
  Engines& engines;
  Budget& budget;
  bool reduces = true; ///< Whether a search on the fly may leave interleavings out.
  /// A search of the network for the same run. The first portfolio takes it as one more method.
  Resumable onTheFly;
};

struct Finding {
  enum class Kind : uint8_t { Found, None, Open };

  Kind kind = Kind::Open;
  /// For None, the end of a sentence that says why there is no such run. For Open, why not known.
  std::string note;
  ViewPtr view; ///< The one that `run` is in. Null if there is no run to show.
  Witness run;
  /// If the run was found on the fly, the machine that `view` stands for.
  std::shared_ptr<const Product> part;

  static Finding found(ViewPtr view, Witness run) {
    return {Kind::Found, "", std::move(view), std::move(run)};
  }
  static Finding foundIn(const std::shared_ptr<const Product>& part, Witness run) {
    return {Kind::Found, "", std::make_shared<View>(part->machine.control.graph), std::move(run),
            part};
  }
  static Finding none(std::string why) { return {Kind::None, std::move(why)}; }
  static Finding open(std::string why) { return {Kind::Open, std::move(why)}; }
};

} // namespace icm
