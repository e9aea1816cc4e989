#include "support/descriptor.h"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <ostream>

namespace icm {
namespace {

using Block = std::array<char, 1 << 16>;

class DescriptorBuffer : public std::streambuf {
public:
  explicit DescriptorBuffer(int descriptor) : descriptor_(descriptor) { rewind(); }

  int error = 0;

protected:
  int sync() override {
    if (error == 0 && !writeAll(descriptor_, {pbase(), pptr()}))
      error = errno;
    rewind();
    return error == 0 ? 0 : -1;
  }

  int_type overflow(int_type next) override {
    if (sync() != 0)
      return traits_type::eof();
    return next == traits_type::eof() ? 0 : sputc(traits_type::to_char_type(next));
  }

private:
  void rewind() { setp(block_.data(), block_.data() + block_.size()); }

  int descriptor_;
  Block block_{};
};

} // namespace

Descriptor::~Descriptor() {
  if (isOpen())
    close(number_);
}

std::optional<std::string> readFromStart(int descriptor, size_t most) {
  std::string bytes;
  Block block{};
  while (const ssize_t count = pread(descriptor, block.data(),
                                     std::min(block.size(), most - bytes.size()), bytes.size())) {
    if (count < 0)
      return std::nullopt;
    bytes.append(block.data(), count);
  }
  return bytes;
}

bool writeAll(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    pollfd room{descriptor, POLLOUT};
    if (const ssize_t count = write(descriptor, bytes.data(), bytes.size()); count >= 0)
      bytes.remove_prefix(count);
    else if (errno == EAGAIN) // A parent may hand down a pipe that does not block.
      poll(&room, 1, -1);
    else if (errno != EINTR)
      return false;
  }
  return true;
}

bool printTo(int descriptor, const Printing& print) {
  DescriptorBuffer buffer(descriptor);
  std::ostream out(&buffer);
  print(out);
  out.flush();
  errno = buffer.error != 0 ? buffer.error : ENOMEM; // A stream swallows std::bad_alloc.
  return out.good();
}

bool hasLostReader(int descriptor) {
  pollfd state{descriptor, POLLOUT};
  return poll(&state, 1, 0) > 0 && (state.revents & (POLLERR | POLLHUP)) != 0;
}

} // namespace icm
