// A downward-closed set of a channel's contents, of the form `a? b? ... {x,y}*`.
//
// In general an ideal is any product of such factors. But a pre-image only puts a letter in front,
// takes factors from the end, or bans a letter, so a star can only be the last factor.
#pragma once

#include "ir/machine.h"

namespace icm {

class Ideal {
public:
  /// Every word.
  explicit Ideal(uint32_t alphabetSize) : starSize_(alphabetSize) {}

  /// Becomes the contents from which `label`, under insertion errors, can lead into this ideal.
  /// False if there are none.
  bool stepBack(const Label& label);

  [[nodiscard]] bool includes(const Ideal& other) const;
  /// False if the stars and the numbers of letters rule includes() out. It holds both ways just if
  /// those are the same.
  [[nodiscard]] bool outlineMayInclude(const Ideal& other) const;
  [[nodiscard]] Word optionalLetters() const { return letters_; }
  [[nodiscard]] bool repeats(MessageId letter) const;
  /// `a? {a,b}*`, or `empty` if it has only the empty word.
  [[nodiscard]] std::string spell(const std::vector<std::string>& alphabet) const;

  /// Equal sets have equal forms.
  auto operator<=>(const Ideal&) const = default;

private:
  void dropStar();

  std::vector<MessageId> letters_; ///< The last is not in the star.
  uint32_t starSize_;
  std::vector<MessageId> banned_; ///< The letters not in the star, unless it is empty. Ascending.
};

} // namespace icm
