#pragma once

#include "support/id_index.h"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace icm {

/// Numbers names in the order they are first seen.
class NameTable {
public:
  uint32_t intern(std::string_view name) { return intern(name, hashOfBytes(name)); }

  /// As intern() on each in turn. In a table beyond the cache, their misses overlap.
  std::vector<uint32_t> internAll(std::span<const std::string_view> names) {
    std::vector<uint64_t> hashes(names.size());
    std::ranges::transform(names, hashes.begin(), hashOfBytes);
    for (const uint64_t hash : hashes)
      ids_.prefetch(hash);
    for (const uint64_t hash : hashes)
      if (const std::optional<uint32_t> id = ids_.find(hash, [](uint32_t) { return true; }))
        __builtin_prefetch(&names_[*id]);
    std::vector<uint32_t> ids(names.size());
    for (size_t index = 0; index < names.size(); ++index)
      ids[index] = intern(names[index], hashes[index]);
    return ids;
  }

  [[nodiscard]] std::optional<uint32_t> find(std::string_view name) const {
    return find(name, hashOfBytes(name));
  }

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] std::vector<std::string> takeNames() && { return std::move(names_); }
  [[nodiscard]] uint32_t size() const { return names_.size(); }

private:
  uint32_t intern(std::string_view name, uint64_t hash) {
    if (const std::optional<uint32_t> known = find(name, hash))
      return *known;
    ids_.add(hash, size());
    names_.emplace_back(name);
    return size() - 1;
  }
  [[nodiscard]] std::optional<uint32_t> find(std::string_view name, uint64_t hash) const {
    return ids_.find(hash, [&](uint32_t id) { return names_[id] == name; });
  }

  std::vector<std::string> names_;
  IdIndex ids_;
};

} // namespace icm
