// How the parts of the verifier stop at the first thing that is wrong.
#pragma once

#include "support/source.h"

#include <fmt/core.h>

#include <stdexcept>

namespace icm {

class Flaw : public std::runtime_error {
public:
  Flaw(Span span, const std::string& message) : std::runtime_error(message), span_(span) {}
  [[nodiscard]] Span span() const { return span_; }

private:
  Span span_;
};

/// The message is formatted only if it is needed.
template <class... Parts>
void demand(bool condition, Span span, fmt::format_string<const Parts&...> message,
            const Parts&... parts) {
  if (!condition)
    throw Flaw(span, fmt::format(message, parts...));
}

} // namespace icm
