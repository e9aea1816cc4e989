#include "methods/insertion/ideal.h"

#include <fmt/format.h>

#include <algorithm>

namespace icm {

bool Ideal::repeats(MessageId letter) const {
  return starSize_ > 0 && !std::ranges::binary_search(banned_, letter);
}

void Ideal::dropStar() {
  starSize_ = 0;
  banned_.clear();
}

bool Ideal::stepBack(const Label& label) {
  const MessageId letter = label.message;
  if (label.action == Action::Write && !repeats(letter)) {
    dropStar();
    while (!letters_.empty() && letters_.back() != letter)
      letters_.pop_back();
    if (letters_.empty())
      return false;
    letters_.pop_back();
  } else if (label.action == Action::Read) {
    letters_.insert(letters_.begin(), letter);
  } else if (label.action == Action::Empty) {
    letters_.clear();
    dropStar();
  } else if (label.action == Action::NotIn) {
    std::erase(letters_, letter);
    if (repeats(letter)) {
      banned_.insert(std::ranges::lower_bound(banned_, letter), letter);
      if (--starSize_ == 0)
        dropStar();
    }
  }
  while (!letters_.empty() && repeats(letters_.back()))
    letters_.pop_back();
  return true;
}

bool Ideal::outlineMayInclude(const Ideal& other) const {
  if (other.starSize_ == starSize_)
    return other.letters_.size() <= letters_.size() && other.banned_ == banned_;
  return other.starSize_ < starSize_ &&
         (other.starSize_ == 0 || std::ranges::includes(other.banned_, banned_));
}

bool Ideal::includes(const Ideal& other) const {
  if (!outlineMayInclude(other))
    return false;
  Word rest = other.letters_;
  while (!rest.empty() && repeats(rest.back()))
    rest = rest.first(rest.size() - 1);
  return isSubword<MessageId>(rest, letters_);
}

std::string Ideal::spell(const std::vector<std::string>& alphabet) const {
  std::vector<std::string> factors;
  factors.reserve(letters_.size() + 1);
  for (const MessageId letter : letters_)
    factors.push_back(alphabet[letter] + "?");
  std::vector<std::string_view> star;
  for (MessageId letter = 0; star.size() < starSize_; ++letter)
    if (repeats(letter))
      star.emplace_back(alphabet[letter]);
  if (!star.empty())
    factors.push_back(fmt::format("{{{}}}*", fmt::join(star, ",")));
  return factors.empty() ? "empty" : fmt::to_string(fmt::join(factors, " "));
}

} // namespace icm
