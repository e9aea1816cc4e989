// JSON-RPC messages on a pair of streams, each after a header that gives its length.
#pragma once

#include <nlohmann/json.hpp>

#include <iosfwd>
#include <optional>

namespace icm::lsp {

using Json = nlohmann::json;

constexpr size_t MaxMessageBytes = size_t{64} << 20;

class Connection {
public:
  Connection(std::istream& in, std::ostream& out) : in_(in), out_(out) {}

  /// Nothing at the end of the input, and a discarded value for a message that is not JSON. A bad
  /// header throws InputError, since the next message cannot be found.
  std::optional<Json> receive();
  /// Whether more has arrived already.
  [[nodiscard]] bool hasBacklog() const;
  void send(Json message);

private:
  std::optional<size_t> readLength();

  std::istream& in_;
  std::ostream& out_;
};

} // namespace icm::lsp
