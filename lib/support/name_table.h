#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace icm {

/// Numbers names in the order they are first seen.
class NameTable {
public:
  uint32_t intern(std::string_view name) {
    const auto [entry, isNew] = ids_.try_emplace(key(name), names_.size());
    if (isNew)
      names_.emplace_back(name);
    return entry->second;
  }

  [[nodiscard]] std::optional<uint32_t> find(std::string_view name) const {
    const auto entry = ids_.find(key(name));
    return entry == ids_.end() ? std::nullopt : std::optional(entry->second);
  }

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] uint32_t size() const { return names_.size(); }

private:
  // Debian builds Abseil with a string_view of its own.
  static absl::string_view key(std::string_view name) { return {name.data(), name.size()}; }

  std::vector<std::string> names_;
  absl::flat_hash_map<std::string, uint32_t> ids_;
};

} // namespace icm
