// Generates the code of expressions and patterns, with the meaning that process/evaluator.h gives
// them. Wherever one would go wrong, the code jumps to `declined`.
#pragma once

#include "jit/function_builder.h"
#include "process/expr.h"

namespace icm {

class ExpressionBuilder : public FunctionBuilder {
public:
  /// A value: one cell in a register, or else the address of its cells.
  struct Operand {
    llvm::Value* cell = nullptr;
    llvm::Value* cells = nullptr;
  };
  /// What a pattern or an assignment is to store.
  struct Store {
    const Expr* place;
    Operand value;
    const icm::Type* type;          ///< Of the value.
    const Expr* source = nullptr;   ///< Of the value, if it is an expression.
    llvm::Value* address = nullptr; ///< Once it is prepared.
    llvm::Value* weight = nullptr;  ///< For a Part. Then `value` has become its number.
  };

  using FunctionBuilder::FunctionBuilder;

  llvm::Value* scalar(const Expr& expr);
  llvm::Value* isTrue(const Expr& expr);
  Operand value(const Expr& expr);
  /// The number of the value of `expr` among those of `type`, which it must fit.
  llvm::Value* numberIn(const icm::Type& type, const Expr& expr);
  Operand valueAt(const icm::Type& type, llvm::Value* index);

  /// Goes on if the value matches, and adds what the pattern stores.
  void match(const Pattern& pattern, const icm::Type& type, Operand subject,
             llvm::BasicBlock* otherwise, std::vector<Store>& stores);
  /// Finds the place, and checks that the value fits it.
  void prepare(Store& store);
  llvm::Value* changes(const Store& store);
  void commit(const Store& store);
  /// A store that puts back what the place of a prepared one holds now.
  Store undoing(const Store& store);

  llvm::Value* variables = nullptr; ///< The address of the first cell.
  llvm::BasicBlock* declined = nullptr;
  size_t cellsOnStack = 0;

private:
  /// A field, or a part of one: a digit of the cell at `address`.
  struct Part {
    llvm::Value* address;
    llvm::Value* weight; ///< How much the cell grows with each next value of the part.
  };

  llvm::Value* addressOfCells(const Expr& expr);
  /// Counted from zero.
  llvm::Value* indexOf(const Expr& element);
  Part partOf(const Expr& expr);
  /// The number of the value that the part has.
  llvm::Value* digitOf(Part part, const icm::Type& type);
  llvm::Value* numberOf(const icm::Type& type, Operand operand);
  /// The address of the cells, on the stack if they are in a register.
  llvm::Value* inMemory(Operand operand);
  llvm::Value* constantCells(Cells cells);
  Operand conditional(const Expr& expr);
  llvm::Value* extreme(const Expr& expr);
  llvm::Value* scratch(size_t cells);
  llvm::Value* cellAt(llvm::Value* cells, llvm::Value* index);
  /// Builds `body` once, in a loop over the indices below `count`.
  void forEach(size_t count, llvm::function_ref<void(llvm::Value* index)> body);
  llvm::Value* areEqual(Operand left, Operand right, size_t count);
  void requireWithin(llvm::Value* cell, int64_t low, int64_t high);
  /// `source` may be null.
  void requireFit(Operand operand, const icm::Type& type, const icm::Type& own, const Expr* source);
  llvm::Value* shortCircuit(const Expr& expr);
  llvm::Value* calculate(const Expr& expr);
  llvm::Value* divide(const Expr& expr, llvm::Value* left, llvm::Value* right);
  /// These two take numbers that are not negative. `most` bounds the dividend.
  llvm::Value* quotient(llvm::Value* dividend, uint64_t divisor, uint64_t most);
  llvm::Value* remainder(llvm::Value* dividend, uint64_t divisor, uint64_t most);
};

} // namespace icm
