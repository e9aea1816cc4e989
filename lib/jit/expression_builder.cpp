#include "jit/expression_builder.h"

#include "process/intervals.h"

#include <llvm/IR/Module.h>

#include <bit>

namespace icm {
namespace {

using Operand = ExpressionBuilder::Operand;

constexpr uint64_t HalfWord = uint64_t{1} << 31;

} // namespace

llvm::Value* ExpressionBuilder::scratch(size_t cells) {
  cellsOnStack += cells;
  llvm::BasicBlock& entry = function->getEntryBlock();
  return llvm::IRBuilder<>(&entry, entry.begin())
      .CreateAlloca(llvm::ArrayType::get(ir.getInt64Ty(), cells));
}

llvm::Value* ExpressionBuilder::cellAt(llvm::Value* cells, llvm::Value* index) {
  return ir.CreateInBoundsGEP(ir.getInt64Ty(), cells, index);
}

void ExpressionBuilder::forEach(size_t count, llvm::function_ref<void(llvm::Value*)> body) {
  llvm::BasicBlock* before = ir.GetInsertBlock();
  llvm::BasicBlock* head = block();
  ir.CreateBr(head);
  ir.SetInsertPoint(head);
  llvm::PHINode* index = ir.CreatePHI(ir.getInt64Ty(), 2);
  index->addIncoming(number(0), before);
  body(index);
  llvm::Value* next = ir.CreateAdd(index, number(1));
  index->addIncoming(next, ir.GetInsertBlock());
  require(ir.CreateICmpEQ(next, number(count)), head);
}

void ExpressionBuilder::requireWithin(llvm::Value* cell, int64_t low, int64_t high) {
  require(ir.CreateICmpULE(low == 0 ? cell : ir.CreateSub(cell, number(low)),
                           number(static_cast<uint64_t>(high) - low)),
          declined);
}

void ExpressionBuilder::requireFit(Operand operand, const icm::Type& type, const icm::Type& own,
                                   const Expr* source) {
  const icm::Type& wanted = type.scalar();
  const CellBounds known = source != nullptr ? boundsOf(*source) : boundsOf(own);
  if (!wanted.is(icm::Type::Kind::Integer) || known.isWithin(wanted))
    return;
  if (operand.cell != nullptr)
    requireWithin(operand.cell, wanted.low, wanted.high);
  else
    forEach(type.cells, [&](llvm::Value* index) {
      requireWithin(load(cellAt(operand.cells, index), 0), wanted.low, wanted.high);
    });
}

llvm::Value* ExpressionBuilder::constantCells(Cells cells) {
  llvm::Constant* data =
      llvm::ConstantDataArray::get(ir.getContext(), llvm::ArrayRef(cells.data(), cells.size()));
  return new llvm::GlobalVariable(*function->getParent(), data->getType(), true,
                                  llvm::GlobalValue::PrivateLinkage, data);
}

llvm::Value* ExpressionBuilder::inMemory(Operand operand) {
  if (operand.cell == nullptr)
    return operand.cells;
  llvm::Value* cells = scratch(1);
  store(cells, 0, operand.cell);
  return cells;
}

llvm::Value* ExpressionBuilder::addressOfCells(const Expr& expr) {
  if (expr.is(Expr::Kind::Variable))
    return addressOf(variables, expr.index);
  if (expr.is(Expr::Kind::Constant))
    return constantCells(expr.value);
  if (expr.is(Expr::Kind::Array)) {
    llvm::Value* cells = scratch(expr.type->cells);
    for (size_t at = 0; const Expr& element : expr.operands) {
      commit({nullptr, value(element), element.type, nullptr, addressOf(cells, at)});
      at += element.type->cells;
    }
    return cells;
  }
  if (expr.is(Expr::Kind::Repeat)) {
    llvm::Value* cells = scratch(expr.type->cells);
    const Operand each = value(expr.operands[0]);
    const icm::Type* element = expr.type->element;
    forEach(expr.type->length(), [&](llvm::Value* index) {
      commit({nullptr, each, element, nullptr,
              cellAt(cells, ir.CreateMul(index, number(element->cells)))});
    });
    return cells;
  }
  if (!expr.is(Expr::Kind::Index) || expr.isInRecord())
    return inMemory(value(expr));
  llvm::Value* outer = addressOfCells(expr.operands[0]);
  llvm::Value* index = indexOf(expr);
  return cellAt(outer,
                expr.type->cells == 1 ? index : ir.CreateMul(index, number(expr.type->cells)));
}

llvm::Value* ExpressionBuilder::indexOf(const Expr& element) {
  const icm::Type& array = *element.operands[0].type;
  llvm::Value* index = scalar(element.operands[1]);
  if (!boundsOf(element.operands[1]).isWithin(array))
    requireWithin(index, array.low, array.high);
  return array.low != 0 ? ir.CreateSub(index, number(array.low)) : index;
}

ExpressionBuilder::Part ExpressionBuilder::partOf(const Expr& expr) {
  if (!expr.isInRecord())
    return {addressOfCells(expr), number(1)};
  const auto [address, outer] = partOf(expr.operands[0]);
  const icm::Type& whole = *expr.operands[0].type;
  if (expr.is(Expr::Kind::Field))
    return {address, ir.CreateMul(outer, number(weightOfField(whole, expr.index)))};
  std::vector<int64_t> weights(whole.length(), 1);
  for (size_t index = weights.size() - 1; index-- > 0;)
    weights[index] = weights[index + 1] * static_cast<int64_t>(valueCount(*expr.type));
  return {address, ir.CreateMul(outer, load(cellAt(constantCells(weights), indexOf(expr)), 0))};
}

llvm::Value* ExpressionBuilder::digitOf(Part part, const icm::Type& type) {
  llvm::Value* cell = load(part.address, 0);
  const auto* known = llvm::dyn_cast<llvm::ConstantInt>(part.weight);
  return remainder(known != nullptr ? quotient(cell, known->getZExtValue(), ManyValues)
                                    : ir.CreateUDiv(cell, part.weight),
                   valueCount(type), ManyValues);
}

Operand ExpressionBuilder::conditional(const Expr& expr) {
  const bool isScalar = expr.type->cells == 1;
  llvm::BasicBlock* otherwise = block();
  llvm::BasicBlock* end = block();
  require(isTrue(expr.operands[0]), otherwise);
  const auto outcome = [&](const Expr& operand) {
    llvm::Value* result = isScalar ? scalar(operand) : value(operand).cells;
    ir.CreateBr(end);
    return std::pair(result, ir.GetInsertBlock());
  };
  const auto [first, afterFirst] = outcome(expr.operands[1]);
  ir.SetInsertPoint(otherwise);
  const auto [second, afterSecond] = outcome(expr.operands[2]);
  ir.SetInsertPoint(end);
  llvm::PHINode* result = ir.CreatePHI(first->getType(), 2);
  result->addIncoming(first, afterFirst);
  result->addIncoming(second, afterSecond);
  return isScalar ? Operand{result} : Operand{nullptr, result};
}

llvm::Value* ExpressionBuilder::extreme(const Expr& expr) {
  llvm::Value* result = scalar(expr.operands[0]);
  for (const Expr& operand : std::span(expr.operands).subspan(1)) {
    llvm::Value* next = scalar(operand);
    result = ir.CreateSelect(expr.is(Expr::Kind::Minimum) ? ir.CreateICmpSLT(next, result)
                                                          : ir.CreateICmpSGT(next, result),
                             next, result);
  }
  return result;
}

Operand ExpressionBuilder::value(const Expr& expr) {
  if (expr.is(Expr::Kind::Conditional))
    return conditional(expr);
  if (expr.isInRecord())
    return valueAt(*expr.type, digitOf(partOf(expr), *expr.type));
  return expr.type->cells == 1 ? Operand{scalar(expr)} : Operand{nullptr, addressOfCells(expr)};
}

llvm::Value* ExpressionBuilder::scalar(const Expr& expr) {
  if (expr.is(Expr::Kind::Constant))
    return number(expr.value[0]);
  if (expr.is(Expr::Kind::Operation))
    return expr.type->is(icm::Type::Kind::Bool) ? ir.CreateZExt(isTrue(expr), ir.getInt64Ty())
                                                : calculate(expr);
  if (expr.is(Expr::Kind::Minimum) || expr.is(Expr::Kind::Maximum))
    return extreme(expr);
  if (expr.is(Expr::Kind::Conditional) || expr.isInRecord())
    return value(expr).cell;
  if (!expr.is(Expr::Kind::Construct))
    return load(addressOfCells(expr), 0);
  const icm::Type::Case& enumCase = expr.type->cases[expr.index];
  llvm::Value* index = number(0);
  for (size_t i = 0; i < enumCase.fields.size(); ++i)
    index = ir.CreateAdd(ir.CreateMul(index, number(valueCount(*enumCase.fields[i]))),
                         numberIn(*enumCase.fields[i], expr.operands[i]));
  return ir.CreateAdd(index, number(enumCase.first));
}

llvm::Value* ExpressionBuilder::areEqual(Operand left, Operand right, size_t count) {
  if (left.cell != nullptr)
    return ir.CreateICmpEQ(left.cell, right.cell);
  llvm::Value* difference = scratch(1);
  store(difference, 0, number(0));
  forEach(count, [&](llvm::Value* index) {
    llvm::Value* own =
        ir.CreateXor(load(cellAt(left.cells, index), 0), load(cellAt(right.cells, index), 0));
    store(difference, 0, ir.CreateOr(load(difference, 0), own));
  });
  return ir.CreateICmpEQ(load(difference, 0), number(0));
}

llvm::Value* ExpressionBuilder::shortCircuit(const Expr& expr) {
  const bool isAnd = expr.op == Operator::And;
  llvm::Value* left = isTrue(expr.operands[0]);
  llvm::BasicBlock* decided = ir.GetInsertBlock();
  llvm::BasicBlock* end = block();
  require(isAnd ? left : ir.CreateNot(left), end);
  llvm::Value* right = isTrue(expr.operands[1]);
  llvm::BasicBlock* last = ir.GetInsertBlock();
  ir.CreateBr(end);
  ir.SetInsertPoint(end);
  llvm::PHINode* result = ir.CreatePHI(ir.getInt1Ty(), 2);
  result->addIncoming(ir.getInt1(!isAnd), decided);
  result->addIncoming(right, last);
  return result;
}

llvm::Value* ExpressionBuilder::isTrue(const Expr& expr) {
  if (!expr.is(Expr::Kind::Operation))
    return ir.CreateICmpNE(scalar(expr), number(0));
  if (expr.op == Operator::Not)
    return ir.CreateNot(isTrue(expr.operands[0]));
  if (expr.op == Operator::And || expr.op == Operator::Or)
    return shortCircuit(expr);
  const Operand left = value(expr.operands[0]);
  const Operand right = value(expr.operands[1]);
  switch (expr.op) {
  case Operator::Equal: return areEqual(left, right, expr.operands[0].type->cells);
  case Operator::NotEqual: return ir.CreateNot(areEqual(left, right, expr.operands[0].type->cells));
  case Operator::Less: return ir.CreateICmpSLT(left.cell, right.cell);
  case Operator::LessEqual: return ir.CreateICmpSLE(left.cell, right.cell);
  case Operator::Greater: return ir.CreateICmpSGT(left.cell, right.cell);
  default: return ir.CreateICmpSGE(left.cell, right.cell);
  }
}

// LLVM's fast selector would divide. A small dividend can be multiplied by the reciprocal instead.
llvm::Value* ExpressionBuilder::quotient(llvm::Value* dividend, uint64_t divisor, uint64_t most) {
  if (std::has_single_bit(divisor))
    return shiftRight(dividend, std::countr_zero(divisor));
  if (most >= HalfWord || divisor >= HalfWord)
    return ir.CreateUDiv(dividend, number(divisor));
  const unsigned shift = std::bit_width(most) + std::bit_width(divisor);
  return shiftRight(ir.CreateMul(dividend, number(((uint64_t{1} << shift) / divisor) + 1)), shift);
}

llvm::Value* ExpressionBuilder::remainder(llvm::Value* dividend, uint64_t divisor, uint64_t most) {
  if (std::has_single_bit(divisor))
    return ir.CreateAnd(dividend, divisor - 1);
  return ir.CreateSub(dividend, ir.CreateMul(quotient(dividend, divisor, most), number(divisor)));
}

// The division is Euclidean: the remainder is never negative.
llvm::Value* ExpressionBuilder::divide(const Expr& expr, llvm::Value* left, llvm::Value* right) {
  const bool isRemainder = expr.op == Operator::Remainder;
  const CellBounds dividends = boundsOf(expr.operands[0]);
  const CellBounds divisors = boundsOf(expr.operands[1]);
  if (dividends.low >= 0 && divisors.low > 0 && divisors.low == divisors.high)
    return isRemainder ? remainder(left, divisors.low, dividends.high)
                       : quotient(left, divisors.low, dividends.high);
  if (divisors.low <= 0) // It is rarely negative, and then the interpreter may deal with it.
    require(ir.CreateICmpSGT(right, number(0)), declined);
  llvm::Value* rest = ir.CreateSRem(left, right);
  llvm::Value* borrow = ir.CreateAShr(rest, WordBits - 1);
  return isRemainder ? ir.CreateAdd(rest, ir.CreateAnd(borrow, right))
                     : ir.CreateAdd(ir.CreateSDiv(left, right), borrow);
}

llvm::Value* ExpressionBuilder::calculate(const Expr& expr) {
  llvm::Value* left = expr.op == Operator::Negate ? number(0) : scalar(expr.operands.front());
  llvm::Value* right = scalar(expr.operands.back());
  if (expr.op == Operator::Divide || expr.op == Operator::Remainder)
    return divide(expr, left, right);
  if (expr.op == Operator::BitAnd)
    return ir.CreateAnd(left, right);
  if (expr.op == Operator::BitOr || expr.op == Operator::BitXor)
    return expr.op == Operator::BitOr ? ir.CreateOr(left, right) : ir.CreateXor(left, right);
  std::pair operation(llvm::Instruction::Sub, llvm::Intrinsic::ssub_with_overflow);
  if (expr.op == Operator::Add)
    operation = {llvm::Instruction::Add, llvm::Intrinsic::sadd_with_overflow};
  else if (expr.op == Operator::Multiply)
    operation = {llvm::Instruction::Mul, llvm::Intrinsic::smul_with_overflow};
  if (const CellBounds bounds = boundsOf(expr);
      bounds.low > integerType()->low || bounds.high < integerType()->high)
    return ir.CreateBinOp(operation.first, left, right);
  llvm::Value* result = ir.CreateBinaryIntrinsic(operation.second, left, right);
  require(ir.CreateNot(ir.CreateExtractValue(result, 1)), declined);
  return ir.CreateExtractValue(result, 0);
}

llvm::Value* ExpressionBuilder::numberIn(const icm::Type& type, const Expr& expr) {
  const Operand operand = value(expr);
  requireFit(operand, type, *expr.type, &expr);
  return numberOf(type, operand);
}

llvm::Value* ExpressionBuilder::numberOf(const icm::Type& type, Operand operand) {
  llvm::Value* low = number(type.scalar().low);
  if (operand.cell != nullptr)
    return ir.CreateSub(operand.cell, low);
  llvm::Value* sum = scratch(1);
  store(sum, 0, number(0));
  forEach(type.cells, [&](llvm::Value* index) {
    llvm::Value* digit = ir.CreateSub(load(cellAt(operand.cells, index), 0), low);
    store(sum, 0,
          ir.CreateAdd(ir.CreateMul(load(sum, 0), number(valueCount(type.scalar()))), digit));
  });
  return load(sum, 0);
}

Operand ExpressionBuilder::valueAt(const icm::Type& type, llvm::Value* index) {
  llvm::Value* low = number(type.scalar().low);
  if (type.cells == 1)
    return {ir.CreateAdd(index, low)};
  const uint64_t each = valueCount(type.scalar());
  llvm::Value* cells = scratch(type.cells);
  llvm::Value* rest = scratch(1);
  store(rest, 0, index);
  forEach(type.cells, [&](llvm::Value* fromEnd) {
    llvm::Value* digits = load(rest, 0);
    store(cellAt(cells, ir.CreateSub(number(type.cells - 1), fromEnd)), 0,
          ir.CreateAdd(remainder(digits, each, valueCount(type)), low));
    store(rest, 0, quotient(digits, each, valueCount(type)));
  });
  return {nullptr, cells};
}

void ExpressionBuilder::match(const Pattern& pattern, const icm::Type& type, Operand subject,
                              llvm::BasicBlock* otherwise, std::vector<Store>& stores) {
  if (pattern.kind == Pattern::Kind::Bind) {
    if (subject.cells != nullptr) { // An earlier store may overwrite the subject.
      llvm::Value* copy = scratch(type.cells);
      commit({nullptr, subject, &type, nullptr, copy});
      subject.cells = copy;
    }
    stores.push_back({&pattern.expr, subject, &type});
  } else if (pattern.kind == Pattern::Kind::Equal) {
    require(areEqual(value(pattern.expr), subject, type.cells), otherwise);
  } else if (pattern.kind == Pattern::Kind::Array) {
    for (size_t i = 0, width = type.element->cells; i < pattern.parts.size(); ++i) {
      Operand part = subject;
      if (subject.cells != nullptr)
        part = width == 1 ? Operand{load(subject.cells, i)}
                          : Operand{nullptr, addressOf(subject.cells, i * width)};
      match(pattern.parts[i], *type.element, part, otherwise, stores);
    }
  } else if (pattern.kind == Pattern::Kind::Case) {
    const icm::Type::Case& enumCase = type.cases[pattern.index];
    const uint64_t count = valueCount(enumCase.fields);
    llvm::Value* index = ir.CreateSub(subject.cell, number(enumCase.first));
    require(ir.CreateICmpULT(index, number(count)), otherwise);
    for (uint64_t i = 0, behind = count; i < pattern.parts.size(); ++i) {
      const icm::Type& field = *enumCase.fields[i];
      behind /= valueCount(field);
      if (pattern.parts[i].kind != Pattern::Kind::Discard)
        match(pattern.parts[i], field,
              valueAt(field, remainder(quotient(index, behind, count), valueCount(field), count)),
              otherwise, stores);
    }
  }
}

void ExpressionBuilder::prepare(Store& store) {
  requireFit(store.value, *store.place->type, *store.type, store.source);
  const auto [address, weight] = partOf(*store.place);
  store.address = address;
  if (store.place->isInRecord()) {
    store.weight = weight;
    store.value = {numberOf(*store.place->type, store.value)};
  }
}

ExpressionBuilder::Store ExpressionBuilder::undoing(const Store& store) {
  Store back = store;
  back.weight = nullptr;
  if (store.value.cell != nullptr) {
    back.value = {load(store.address, 0)};
    return back;
  }
  back.value = {nullptr, scratch(store.type->cells)};
  commit({nullptr, {nullptr, store.address}, store.type, nullptr, back.value.cells});
  return back;
}

llvm::Value* ExpressionBuilder::changes(const Store& store) {
  if (store.weight != nullptr)
    return ir.CreateICmpNE(digitOf({store.address, store.weight}, *store.place->type),
                           store.value.cell);
  const Operand old = store.value.cell != nullptr ? Operand{load(store.address, 0)}
                                                  : Operand{nullptr, store.address};
  return ir.CreateNot(areEqual(old, store.value, store.type->cells));
}

// Two values of one type are the same cells, or have none in common.
void ExpressionBuilder::commit(const Store& store) {
  if (store.weight != nullptr) {
    llvm::Value* old = digitOf({store.address, store.weight}, *store.place->type);
    llvm::Value* change = ir.CreateMul(ir.CreateSub(store.value.cell, old), store.weight);
    FunctionBuilder::store(store.address, 0, ir.CreateAdd(load(store.address, 0), change));
  } else if (store.value.cell != nullptr) {
    FunctionBuilder::store(store.address, 0, store.value.cell);
  } else {
    forEach(store.type->cells, [&](llvm::Value* index) {
      FunctionBuilder::store(cellAt(store.address, index), 0,
                             load(cellAt(store.value.cells, index), 0));
    });
  }
}

} // namespace icm
