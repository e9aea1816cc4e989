// Gives each named thing of a System a symbol, and spells types, expressions and patterns in them.
#pragma once

#include "process/system.h"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

namespace icm {

/// The symbols that are taken in one scope.
class SymbolPool {
public:
  explicit SymbolPool(bool (*isReserved)(std::string_view), const SymbolPool* outer = nullptr)
      : isReserved_(isReserved), outer_(outer) {}

  /// `name` if that is free, else `name~2`, ...
  std::string add(const std::string& name);
  void keepFree(std::string_view symbol) { taken_.emplace(symbol); }

private:
  bool (*isReserved_)(std::string_view);
  const SymbolPool* outer_;
  absl::flat_hash_set<std::string> taken_;
  absl::flat_hash_map<std::string, size_t> tries_;
};

class ExpressionPrinter {
public:
  explicit ExpressionPrinter(const System& system);

  /// Names the variables of `code`, and gives them in the order of their cells.
  std::vector<const Variable*> enter(const Code& code);

  [[nodiscard]] const std::string& channel(size_t id) const { return channels_[id]; }
  [[nodiscard]] const std::string& process(size_t id) const { return processes_[id]; }
  [[nodiscard]] const std::string& variable(const Variable* which) const {
    return variables_.at(which);
  }
  /// These declare the enums and procedures that they are the first to use.
  std::string type(const Type& type);
  std::string value(const Type& type, Cells cells);
  std::string expression(const Expr& expr, int precedence = 0);
  std::string list(std::span<const Expr> operands);
  std::string pattern(const Pattern& pattern, const Type& type);
  std::string procedure(const Signature& signature);

  /// The lines that declare those.
  [[nodiscard]] const std::string& enumLines() const { return enumLines_; }
  [[nodiscard]] const std::string& procedureLines() const { return procedureLines_; }

private:
  struct EnumSymbols {
    std::string type;
    std::vector<std::string> cases;
  };

  const EnumSymbols& symbolsOf(const Type& enumType);
  std::string typeList(const std::vector<const Type*>& types);
  std::string fieldList(const Type& enumType, const Type::Case& enumCase);
  std::string operation(const Expr& expr, int precedence);

  SymbolPool valuePool_;
  SymbolPool typePool_;
  SymbolPool procedurePool_;
  std::vector<std::string> channels_;
  std::vector<std::string> processes_;
  std::map<const Type*, EnumSymbols> enums_;
  std::map<std::string, std::string> procedures_; ///< By name and types.
  absl::flat_hash_map<const Variable*, std::string> variables_;
  std::string enumLines_;
  std::string procedureLines_;
};

} // namespace icm
