#include "promela/reader/inlines.h"

#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/core.h>

namespace icm::promela {
namespace {

constexpr size_t MaxInlineDepth = 64;

using TokenView = std::span<const Token>;

/// Takes the bracket that `rest` starts with, up to its match.
TokenView takeBracketed(TokenView& rest, std::string_view open, std::string_view close,
                        Span after) {
  if (rest.empty() || rest[0].text != open)
    throw InputError(rest.empty() ? after : rest[0].span, fmt::format("expected '{}'", open));
  size_t depth = 0;
  for (size_t at = 0; at < rest.size(); ++at) {
    depth += rest[at].text == open ? 1 : 0;
    if (rest[at].text == close && --depth == 0)
      return std::exchange(rest, rest.subspan(at + 1)).first(at + 1);
  }
  throw InputError(rest[0].span, fmt::format("this '{}' is never closed", open));
}

std::vector<TokenView> takeList(TokenView& rest, Span after) {
  const TokenView list = takeBracketed(rest, "(", ")", after);
  std::vector<TokenView> items;
  int depth = 0;
  for (size_t at = 1, first = 1; at < list.size() && list.size() > 2; ++at) {
    const std::string& text = list[at].text;
    if (at + 1 == list.size() || (text == "," && depth == 0)) {
      if (at == first)
        throw InputError(list[at].span, "expected an argument before this");
      items.push_back(list.subspan(first, at - first));
      first = at + 1;
    }
    depth += (text == "(" || text == "[" ? 1 : 0) - (text == ")" || text == "]" ? 1 : 0);
  }
  return items;
}

class Inliner {
public:
  Tokens run(TokenView rest) {
    Tokens others;
    while (!rest.empty()) {
      const Token& token = std::exchange(rest, rest.subspan(1))[0];
      if (token.text == "inline" && !rest.empty())
        define(rest);
      else
        others.push_back(token);
    }
    expand(others);
    return std::move(result_);
  }

private:
  struct Inline {
    std::vector<TokenView> parameters;
    TokenView body;
  };

  void define(TokenView& rest) {
    const Token& name = std::exchange(rest, rest.subspan(1))[0];
    Inline defined{takeList(rest, name.span)};
    defined.body = takeBracketed(rest, "{", "}", name.span);
    for (const TokenView parameter : defined.parameters)
      if (parameter.size() > 1)
        throw InputError(parameter[0].span, "a parameter of an inline is just a name");
    if (!inlines_.try_emplace(name.text, std::move(defined)).second)
      throw InputError(name.span, fmt::format("there is already an inline '{}'", name.text));
  }

  void expand(TokenView rest) {
    while (!rest.empty()) {
      const Token& token = std::exchange(rest, rest.subspan(1))[0];
      const auto found = inlines_.find(token.text);
      if (found != inlines_.end() && !rest.empty() && rest[0].text == "(")
        call(token, found->second, takeList(rest, token.span));
      else
        result_.push_back(token);
    }
  }

  void call(const Token& name, const Inline& called, const std::vector<TokenView>& arguments) {
    if (arguments.size() != called.parameters.size())
      throw InputError(name.span, fmt::format("'{}' takes {}", name.text,
                                              counted(called.parameters.size(), "argument")));
    if (std::ranges::count(active_, &called) > 0 || active_.size() == MaxInlineDepth)
      throw InputError(name.span,
                       fmt::format("'{}' calls itself, or inlines nest more than {} deep",
                                   name.text, MaxInlineDepth));
    Tokens body;
    for (const Token& token : called.body) {
      const size_t index = std::ranges::find(called.parameters, token.text,
                                             [](TokenView one) { return one[0].text; }) -
                           called.parameters.begin();
      // SPIN also replaces a field that has the name of a parameter, where that makes sense.
      const bool isParameter =
          index < arguments.size() &&
          (body.empty() || body.back().text != "." || arguments[index][0].type == token.type);
      for (bool isFirst = true;
           const Token& part : isParameter ? arguments[index] : TokenView(&token, 1))
        body.push_back(
            {part.type, part.text, token.span, std::exchange(isFirst, false) && token.startsLine});
      if (made_ += isParameter ? arguments[index].size() : 1; made_ > MaxTokens)
        throw InputError(name.span,
                         "the inlines expand to more than " + counted(MaxTokens, "token"));
    }
    body[0].startsLine = name.startsLine;
    active_.push_back(&called);
    expand(body);
    active_.pop_back();
  }

  std::map<std::string, Inline> inlines_;
  std::vector<const Inline*> active_;
  size_t made_ = 0;
  Tokens result_;
};

} // namespace

Tokens withInlinesExpanded(const Tokens& tokens) {
  return Inliner().run(tokens);
}

} // namespace icm::promela
