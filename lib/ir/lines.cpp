#include "ir/lines.h"

#include "support/diagnostics.h"

#include <algorithm>

namespace icm {
namespace {

bool isPunctuation(char c) {
  return c == '!' || c == '?' || c == ':';
}

bool isBlank(char c) {
  return c == ' ' || c == '\t';
}

} // namespace

bool Lines::next() {
  words_.clear();
  while (words_.empty() && !rest_.empty()) {
    const std::string_view line = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
    split(line.substr(0, line.find('#')));
  }
  return !words_.empty();
}

void Lines::split(std::string_view line) {
  for (size_t begin = 0, end = 1; begin < line.size(); begin = end++) {
    if (isBlank(line[begin]))
      continue;
    if (!isPunctuation(line[begin]))
      while (end < line.size() && !isBlank(line[end]) && !isPunctuation(line[end]))
        ++end;
    words_.push_back(line.substr(begin, end - begin));
  }
}

std::string_view textFrom(const Words& words, size_t first) {
  const char* end = words.back().data() + words.back().size();
  return {first < words.size() ? words[first].data() : end, end};
}

std::string_view nameAt(const SourceFile& file, const Words& words, size_t index,
                        std::string_view what) {
  if (index >= words.size() || isPunctuation(words[index][0]))
    throw InputError(file.spanOf(textFrom(words, index)), "expected " + std::string(what));
  return words[index];
}

void expectEnd(const SourceFile& file, const Words& words, size_t count) {
  if (words.size() > count)
    throw InputError(file.spanOf(textFrom(words, count)), "unexpected text at the end of the line");
}

} // namespace icm
