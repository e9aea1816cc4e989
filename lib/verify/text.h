// The lines and words of a certificate (docs/certificates.md).
#pragma once

#include "frontend/input.h"
#include "verify/channels.h"

namespace icm::proof {

constexpr std::string_view Magic = "icm-certificate";
/// The second adds the lines about counters, and the third the claims about steps and hope. A
/// certificate is written in the first that has all its lines.
constexpr std::string_view PlainVersion = "1";
constexpr std::string_view CounterVersion = "2";
constexpr std::string_view LivenessVersion = "3";

/// The options that a certificate was made with. Its claims are about the file with these.
struct Setting {
  std::vector<std::string> defines;
  std::vector<std::string> properties;
  std::optional<Faults> faults;
  std::optional<uint32_t> capacity;
  bool isUnbounded = false;
  bool operator==(const Setting&) const = default;
};

/// As the options of `icm check`, with a blank before each.
std::string spell(const Setting& setting);

/// Takes one line apart. What is malformed throws InputError; a number that is too large for the
/// machine throws Rejected.
class Line {
public:
  Line(const SourceFile& file, std::string_view text);

  [[nodiscard]] bool hasMore() const { return !rest_.empty(); }
  /// Removes `prefix`, if the next word starts with it.
  bool skip(std::string_view prefix);
  std::string_view word();
  uint32_t number();
  uint32_t numberBelow(size_t count);
  /// Numbers, to the end of the line.
  std::vector<uint32_t> numbersBelow(size_t count);
  /// `c0: 1 0 c2: 1`, for as long as that goes on.
  std::vector<Content> contents(const Vocabulary& vocabulary);
  /// The rest, with each `%XX` made a byte.
  std::string text();
  void expect(std::string_view prefix);
  void expectEnd() const;
  [[noreturn]] void fail(const std::string& message) const;

  Span span;
  std::string_view keyword;

private:
  void advance(size_t count);

  const SourceFile* file_;
  std::string_view rest_;
};

/// Whether it starts a lemma or a miscount.
inline bool isAboutCounters(const Line& line) {
  return line.keyword == "counter" || line.keyword == "miscount";
}

struct Claim {
  Line line;
  bool holds;
  std::string property;
  std::vector<Line> argument;
};

struct Certificate {
  Setting setting;
  std::vector<Claim> claims;
};

Certificate readCertificate(const SourceFile& file);

} // namespace icm::proof
