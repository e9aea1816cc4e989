// Open files, as the system numbers them. A call that fails leaves the cause in `errno`.
#pragma once

#include <functional>
#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>

namespace icm {

using Printing = std::function<void(std::ostream&)>;

/// Closes what it is given, unless that is -1.
class Descriptor {
public:
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor();

  [[nodiscard]] bool isOpen() const { return number_ >= 0; }
  [[nodiscard]] int number() const { return number_; }

private:
  int number_;
};

/// From the first byte, wherever the descriptor stands.
std::optional<std::string> readFromStart(int descriptor, size_t most = std::string::npos);

[[nodiscard]] bool writeAll(int descriptor, std::string_view bytes);
[[nodiscard]] bool printTo(int descriptor, const Printing& print);

/// Whether it is a pipe or a socket that nobody reads any more.
bool hasLostReader(int descriptor);

} // namespace icm
