// `x op= v` whose result is unused needs no read of x, so such updates do not conflict.
#include <llvm/IR/IntrinsicInst.h>
#include <tm/numbers.h>

#include "accesses.hpp"

namespace libtm::compiler {
namespace {

// 0 if it is not one that libtm has.
int operator_of(const Instruction& operation) {
  if (operation.getType()->isFloatingPointTy() &&
      !(isa<FPMathOperator>(operation) && operation.hasAllowReassoc()))
    return 0;
  if (const auto* intrinsic = dyn_cast<IntrinsicInst>(&operation)) {
    switch (intrinsic->getIntrinsicID()) {  // clang-format off
      case Intrinsic::smin: case Intrinsic::umin: return TM_MIN;
      case Intrinsic::smax: case Intrinsic::umax: return TM_MAX;
      case Intrinsic::fmuladd:                    return TM_ADD;
      default:                                    return 0;
    }  // clang-format on
  }
  switch (operation.getOpcode()) {  // clang-format off
    case Instruction::Add: case Instruction::FAdd:
    case Instruction::Sub: case Instruction::FSub: return TM_ADD;
    case Instruction::Mul: case Instruction::FMul:
    case Instruction::Shl:                         return TM_MUL;
    case Instruction::And:                         return TM_AND;
    case Instruction::Or:                          return TM_OR;
    case Instruction::Xor:                         return TM_XOR;
    default:                                       return 0;
  }  // clang-format on
}

bool is_multiply_add(const Instruction& operation) {
  const auto* intrinsic = dyn_cast<IntrinsicInst>(&operation);
  return intrinsic != nullptr && intrinsic->getIntrinsicID() == Intrinsic::fmuladd;
}

// Whether nothing between the two may write, to that location or any other.
bool is_undisturbed(const LoadInst& load, const StoreInst& store) {
  if (load.getParent() != store.getParent()) return false;
  return none_of(make_range(load.getIterator(), store.getIterator()),
                 [](const Instruction& between) { return between.mayWriteToMemory(); });
}

// Narrow integers are widened for their arithmetic.
LoadInst* as_old_value(Value* value, const StoreInst& store) {
  if (isa<ZExtInst, SExtInst>(value) && value->hasOneUse())
    value = cast<CastInst>(value)->getOperand(0);
  auto* const load = dyn_cast<LoadInst>(value);
  const bool is_old = load != nullptr && load->isSimple() && load->hasOneUse() &&
                      load->getPointerOperand() == store.getPointerOperand() &&
                      load->getType() == store.getValueOperand()->getType();
  return is_old && is_undisturbed(*load, store) ? load : nullptr;
}

Value* operand_of(IRBuilder<>& builder, const Reduction& reduction) {
  Value* const given = reduction.operation->getOperand(reduction.operand);
  if (is_multiply_add(*reduction.operation))
    return builder.CreateFMul(reduction.operation->getOperand(0), given);
  switch (reduction.operation->getOpcode()) {  // clang-format off
    case Instruction::Sub:  return builder.CreateNeg(given);
    case Instruction::FSub: return builder.CreateFNeg(given);
    case Instruction::Shl:  return builder.CreateShl(ConstantInt::get(given->getType(), 1), given);
    default:                return given;
  }  // clang-format on
}

}  // namespace

std::optional<Reduction> find_reduction(StoreInst& store) {
  if (store.getModule()->getNamedGlobal("libtm.gnu_tm") != nullptr) return std::nullopt;
  Value* result = store.getValueOperand();
  Type* const type = result->getType();
  const unsigned bits = type->getPrimitiveSizeInBits();
  const bool is_number = type->isFloatTy() || type->isDoubleTy() ||
                         (type->isIntegerTy() && bits >= 8 && bits <= 64 && isPowerOf2_32(bits));
  if (!is_number) return std::nullopt;
  const bool is_narrowed = isa<TruncInst>(result) && result->hasOneUse();
  if (is_narrowed) result = cast<TruncInst>(result)->getOperand(0);
  auto* const operation = dyn_cast<Instruction>(result);
  const int op = operation != nullptr && operation->hasOneUse() ? operator_of(*operation) : 0;
  if (op == 0 || (is_narrowed && (op == TM_MIN || op == TM_MAX))) return std::nullopt;
  const auto with_old_value_at = [&](unsigned old, unsigned operand) -> std::optional<Reduction> {
    LoadInst* const load = as_old_value(operation->getOperand(old), store);
    if (load == nullptr) return std::nullopt;
    return Reduction{&store, load, operation, op, operand};
  };
  if (is_multiply_add(*operation)) return with_old_value_at(2, 1);
  const std::optional<Reduction> found = with_old_value_at(0, 1);
  return found || !operation->isCommutative() ? found : with_old_value_at(1, 0);
}

void rewrite_reduction(const Reduction& reduction) {
  StoreInst& store = *reduction.store;
  IRBuilder<> builder(&store);
  Type* const type = reduction.load->getType();
  const auto* extreme = dyn_cast<MinMaxIntrinsic>(reduction.operation);
  const bool is_signed = extreme != nullptr && extreme->isSigned();
  const unsigned number = type->isFloatingPointTy() ? TM_TYPE_FLOATING
                          : is_signed               ? TM_TYPE_SIGNED
                                                    : TM_TYPE_UNSIGNED;
  const unsigned kind = tm_reduction_kind(reduction.op, number, type->getPrimitiveSizeInBits() / 8);
  Value* const operand = builder.CreateTruncOrBitCast(operand_of(builder, reduction), type);
  call_runtime(builder, "tm_llvm_reduce", builder.getVoidTy(),
               {store.getPointerOperand(), to_bits(builder, operand), builder.getInt32(kind)});
  // The result, and the chain of single uses that leads to it from the load.
  SmallVector<Instruction*> chain{reduction.load};
  while (chain.back() != &store) chain.push_back(chain.back()->user_back());
  for (Instruction* link : reverse(chain)) link->eraseFromParent();
}

}  // namespace libtm::compiler
