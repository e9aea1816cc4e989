#pragma once

#include "support/source.h"
#include "support/text.h"

#include <antlr4-runtime.h>

namespace icm {

/// Places tokens. ANTLR counts code points, and Sources counts bytes.
class TokenSpans {
public:
  TokenSpans(const SourceFile& file, std::string_view text) : base_(file.spanOf(text).begin) {
    for (uint32_t i = 0; i < text.size(); ++i)
      if (!isContinuationByte(text[i]))
        offsets_.push_back(i);
    offsets_.push_back(text.size());
  }

  Span of(const antlr4::Token* first, const antlr4::Token* last) const {
    const uint32_t begin = offsetOf(first->getStartIndex());
    const uint32_t end = offsetOf(last->getStopIndex() + 1);
    return {base_ + begin, std::max(begin, end) - begin};
  }
  Span of(const antlr4::Token* token) const { return of(token, token); }
  Span of(antlr4::ParserRuleContext* rule) const { return of(rule->getStart(), rule->getStop()); }

private:
  [[nodiscard]] uint32_t offsetOf(size_t index) const {
    return offsets_[std::min(index, offsets_.size() - 1)];
  }

  Location base_;
  std::vector<uint32_t> offsets_;
};

} // namespace icm
