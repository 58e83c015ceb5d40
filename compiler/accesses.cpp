#include "accesses.hpp"

#include <llvm/IR/MDBuilder.h>
#include <tm/block.h>

#include <cstddef>

namespace libtm::compiler {
namespace {

const DataLayout& layout_at(const IRBuilder<>& builder) {
  return builder.GetInsertBlock()->getModule()->getDataLayout();
}

uint64_t size_of(const IRBuilder<>& builder, Type* type) {
  return layout_at(builder).getTypeStoreSize(type);
}

// Whether one call of the runtime can access it.
bool is_word(const IRBuilder<>& builder, Type* type) {
  const uint64_t size = size_of(builder, type);
  return size <= 8 && isPowerOf2_64(size) && !type->isAggregateType() &&
         !(type->isVectorTy() && type->isPtrOrPtrVectorTy());
}

Value* from_bits(IRBuilder<>& builder, Value* bits, Type* type) {
  Type* const integer = builder.getIntNTy(layout_at(builder).getTypeSizeInBits(type));
  return builder.CreateBitOrPointerCast(builder.CreateTrunc(bits, integer), type);
}

Value* load_by_call(IRBuilder<>& builder, Value* address, uint64_t size) {
  return call_runtime(builder, "tm_llvm_load" + Twine(size), builder.getInt64Ty(), address);
}

// The paths by which a read needs no call, and a call of the runtime for all that they leave.
class InlineRead {
 public:
  InlineRead(LoadInst& load, uint64_t size)
      : load_(load), address_(load.getPointerOperand()), size_(size), builder_(&load) {}

  Value* emit() {
    IRBuilder<>& b = builder_;
    self_ = thread_record();
    BasicBlock* const head = load_.getParent();
    BasicBlock* const rest = head->splitBasicBlock(&load_);
    b.SetInsertPoint(&load_);
    PHINode* const bits = b.CreatePHI(b.getInt64Ty(), 3);
    const auto finish_with = [&](Value* result) {
      bits->addIncoming(b.CreateZExt(result, b.getInt64Ty()), b.GetInsertBlock());
      b.CreateBr(rest);
    };
    auto* const by_value = BasicBlock::Create(load_.getContext(), "", head->getParent());
    slow_ = BasicBlock::Create(load_.getContext(), "", head->getParent());
    head->getTerminator()->eraseFromParent();
    b.SetInsertPoint(head);
    Value* const paths = field(b.getInt32Ty(), offsetof(tm_thread, paths));
    branch(b.CreateIsNotNull(b.CreateAnd(paths, TM_PATH_VERSIONED_READ)), by_value, 1);
    finish_with(read_versioned());
    b.SetInsertPoint(by_value);
    require(b.CreateIsNotNull(b.CreateAnd(paths, TM_PATH_VALUE_READ)));
    finish_with(read_by_value());
    b.SetInsertPoint(slow_);
    finish_with(load_by_call(b, address_, size_));
    return bits;
  }

 private:
  // As tm_try_versioned_read of <tm/access.h>.
  Value* read_versioned() {
    IRBuilder<>& b = builder_;
    Value* const stripe = stripe_of(address_);
    Value* const word = acquire(stripe, 8);
    Value* const bits = acquire(address_, size_);
    require(b.CreateICmpULE(word, field(b.getInt64Ty(), offsetof(tm_thread, snapshot))));
    require(b.CreateICmpEQ(word, acquire(stripe, 8)));
    log({stripe});
    return bits;
  }

  // See TM_PATH_VALUE_READ.
  Value* read_by_value() {
    IRBuilder<>& b = builder_;
    Value* const bits = b.CreateZExt(acquire(address_, size_), b.getInt64Ty());
    Value* const sequence = acquire(field(b.getPtrTy(), offsetof(tm_thread, written_in_place)), 8);
    require(b.CreateICmpEQ(sequence, field(b.getInt64Ty(), offsetof(tm_thread, snapshot))));
    Value* const at = b.CreatePtrToInt(address_, b.getInt64Ty());
    Value* const bottom = b.CreatePtrToInt(b.CreateStackSave(), b.getInt64Ty());
    require(b.CreateOr(b.CreateICmpULT(at, bottom),
                       b.CreateICmpUGE(at, field(b.getInt64Ty(), offsetof(tm_thread, stack_top)))));
    log({b.CreateAdd(b.CreateShl(at, 1), b.getInt64(size_)), bits});
    return bits;
  }

  void log(ArrayRef<Value*> words) {
    IRBuilder<>& b = builder_;
    Value* next = field(b.getPtrTy(), offsetof(tm_thread, read_log.next));
    require(b.CreateICmpNE(next, field(b.getPtrTy(), offsetof(tm_thread, read_log.end))));
    for (Value* word : words) {
      b.CreateStore(word, next);
      next = b.CreateConstGEP1_64(b.getInt64Ty(), next, 1);
    }
    b.CreateStore(next, address_of(offsetof(tm_thread, read_log.next)));
  }

  // It is the same throughout a transaction, so later passes may keep it in a register.
  Value* thread_record() {
    Function& function = *load_.getFunction();
    Module& module = *function.getParent();
    auto* const current =
        cast<GlobalVariable>(module.getOrInsertGlobal("tm_current", builder_.getPtrTy()));
    current->setThreadLocalMode(GlobalValue::InitialExecTLSModel);
    IRBuilder<> entry(&function.getEntryBlock(),
                      function.getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
    return entry.CreateLoad(entry.getPtrTy(), entry.CreateThreadLocalAddress(current));
  }

  Value* stripe_of(Value* address) {
    IRBuilder<>& b = builder_;
    Value* const shift =
        b.CreateZExt(field(b.getInt32Ty(), offsetof(tm_thread, stripe_shift)), b.getInt64Ty());
    Value* const stripe = b.CreateLShr(b.CreatePtrToInt(address, b.getInt64Ty()), shift);
    Value* const start =
        b.CreateMul(b.CreateLShr(stripe, TM_REGION_SHIFT), b.getInt64(TM_REGION_STEP));
    Value* const index = b.CreateAnd(b.CreateAdd(start, stripe),
                                     field(b.getInt64Ty(), offsetof(tm_thread, stripe_mask)));
    return b.CreateGEP(b.getInt64Ty(), field(b.getPtrTy(), offsetof(tm_thread, stripes)), index);
  }

  Value* address_of(size_t offset) {
    return builder_.CreateConstGEP1_64(builder_.getInt8Ty(), self_, offset);
  }
  Value* field(Type* type, size_t offset) { return builder_.CreateLoad(type, address_of(offset)); }

  Value* acquire(Value* address, uint64_t size) {
    LoadInst* const load =
        builder_.CreateAlignedLoad(builder_.getIntNTy(8 * size), address, Align(size));
    load->setAtomic(AtomicOrdering::Acquire);
    return load;
  }

  void branch(Value* condition, BasicBlock* otherwise, uint32_t odds) {
    BasicBlock* const here = builder_.GetInsertBlock();
    auto* const next =
        BasicBlock::Create(here->getContext(), "", here->getParent(), here->getNextNode());
    builder_.CreateCondBr(condition, next, otherwise,
                          MDBuilder(here->getContext()).createBranchWeights(odds, 1));
    builder_.SetInsertPoint(next);
  }

  void require(Value* condition) { branch(condition, slow_, 2000); }

  LoadInst& load_;
  Value* const address_;
  const uint64_t size_;
  IRBuilder<> builder_;
  Value* self_ = nullptr;
  BasicBlock* slow_ = nullptr;
};

}  // namespace

Value* to_bits(IRBuilder<>& builder, Value* value) {
  Type* const integer = builder.getIntNTy(layout_at(builder).getTypeSizeInBits(value->getType()));
  // Unlike a store, a call may not be given a value that was never set.
  Value* const bits = builder.CreateBitOrPointerCast(builder.CreateFreeze(value), integer);
  return builder.CreateZExt(bits, builder.getInt64Ty());
}

void rewrite_load(LoadInst& load, bool is_inline) {
  IRBuilder<> builder(&load);
  Type* const type = load.getType();
  const uint64_t size = size_of(builder, type);
  if (!is_word(builder, type)) {
    AllocaInst* const copy = add_local(*load.getFunction(), type);
    copy_bytes(builder, copy, false, load.getPointerOperand(), true, builder.getInt64(size));
    load.setOperand(LoadInst::getPointerOperandIndex(), copy);
    load.setAlignment(copy->getAlign());
    load.dropUnknownNonDebugMetadata();
    return;
  }
  Value* const bits = is_inline && load.getAlign() >= size
                          ? InlineRead(load, size).emit()
                          : load_by_call(builder, load.getPointerOperand(), size);
  builder.SetInsertPoint(&load);
  load.replaceAllUsesWith(from_bits(builder, bits, type));
  load.eraseFromParent();
}

void rewrite_store(StoreInst& store) {
  IRBuilder<> builder(&store);
  Value* const value = store.getValueOperand();
  const uint64_t size = size_of(builder, value->getType());
  if (is_word(builder, value->getType())) {
    call_runtime(builder, "tm_llvm_store" + Twine(size), builder.getVoidTy(),
                 {store.getPointerOperand(), to_bits(builder, value)});
  } else {
    Value* const copy = add_local(*store.getFunction(), value->getType());
    builder.CreateStore(value, copy);
    copy_bytes(builder, store.getPointerOperand(), true, copy, false, builder.getInt64(size));
  }
  store.eraseFromParent();
}

void copy_bytes(IRBuilder<>& builder, Value* to, bool is_to_shared, Value* from,
                bool is_from_shared, Value* size) {
  Value* const arguments[] = {to, from, builder.CreateZExt(size, builder.getInt64Ty())};
  if (is_to_shared && is_from_shared) {
    call_runtime(builder, "tm_llvm_memmove", builder.getPtrTy(), arguments);
  } else {
    call_runtime(builder, is_to_shared ? "tm_write_bytes" : "tm_read_bytes", builder.getVoidTy(),
                 arguments);
  }
}

}  // namespace libtm::compiler
