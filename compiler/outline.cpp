// Moves each region to a function of its own: a copy of its parent that starts inside the region,
// and returns where the parent would leave it.
//
// The two share a context. Locals that nothing points to are copied into it before, and out of it
// after, so a rollback cannot change them. The others are passed by address, as any shared data. An
// exception stops at the region's edge, and the parent sends it on after the commit.
#include <llvm/ADT/SetVector.h>
#include <llvm/IR/DebugInfo.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/Cloning.h>
#include <llvm/Transforms/Utils/Local.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>

#include "steps.hpp"

namespace libtm::compiler {
namespace {

bool leaves(const Region& region, const Instruction& instruction) {
  return callee_name(instruction).starts_with("tm_leave_") &&
         instruction.getOperand(0) == region.guard;
}

// What a function cannot do in its caller's stead, or null.
const char* obstacle_in(const Instruction& instruction, bool frees_stack) {
  const StringRef callee = callee_name(instruction);
  if (callee.starts_with("llvm.coro.suspend")) return "suspend a coroutine";
  if (callee.starts_with("llvm.va_start")) return "call va_start";
  if (isa<IndirectBrInst>(instruction)) return "have a computed goto";
  if (isa<AllocaInst>(instruction) && !frees_stack) return "call alloca";
  return nullptr;
}

// A call at the end of the builder's block, which unwinds to where `model` does. The builder is
// left where it returns.
CallBase* call_like(IRBuilder<>& builder, const CallBase& model, FunctionCallee callee,
                    ArrayRef<Value*> arguments) {
  const auto* invoke = dyn_cast<InvokeInst>(&model);
  if (invoke == nullptr) return builder.CreateCall(callee, arguments);
  BasicBlock* const here = builder.GetInsertBlock();
  auto* const next = BasicBlock::Create(here->getContext(), "", here->getParent());
  CallBase* const call = builder.CreateInvoke(callee, next, invoke->getUnwindDest(), arguments);
  builder.SetInsertPoint(next);
  return call;
}

// A value of the parent that the region uses.
struct Input {
  Value* value;
  Type* copied;  // the type of a local that is copied, or null
  unsigned field = 0;
  unsigned result_field = 0;  // if the region changes such a local
};

Type* copied_type_of(const Value& value) {
  const auto* local = dyn_cast<AllocaInst>(&value);
  const bool is_copied = local != nullptr && local->isStaticAlloca() &&
                         !local->isArrayAllocation() &&
                         !local->getAllocatedType()->isAggregateType() && isAllocaPromotable(local);
  return is_copied ? local->getAllocatedType() : nullptr;
}

// Bytes may be the storage of anything.
bool may_hold_pointer(const Type* type) {
  const bool is_storage = type->isArrayTy() && type->getArrayElementType()->isIntegerTy(8);
  return type->isPointerTy() || is_storage || any_of(type->subtypes(), may_hold_pointer);
}

bool may_lead_to_owner(const Input& input) {
  const auto* local = dyn_cast<AllocaInst>(input.value);
  if (local == nullptr) return input.value->getType()->isPointerTy();
  const Type* const type = local->getAllocatedType();
  return input.copied != nullptr ? type->isPointerTy()
                                 : type->isAggregateType() && may_hold_pointer(type);
}

class Outliner {
 public:
  explicit Outliner(const Region& region)
      : region_(region),
        parent_(*region.enter->getFunction()),
        module_(*parent_.getParent()),
        builder_(parent_.getContext()) {}

  // Null after an error.
  Function* run() {
    find_blocks();
    if (!can_be_moved()) return nullptr;
    find_variables();
    Function* const body = make_body();
    call_from_parent(*body);
    return body;
  }

 private:
  bool is_inside(const User* user) const {
    return blocks_.contains(const_cast<BasicBlock*>(cast<Instruction>(user)->getParent()));
  }

  void find_blocks() {
    CallBase& enter = *region_.enter;
    auto* const invoke = dyn_cast<InvokeInst>(&enter);
    blocks_.insert(invoke != nullptr ? invoke->getNormalDest()
                                     : SplitBlock(enter.getParent(), enter.getNextNode()));
    for (User* user : region_.guard->users()) {
      auto* const leave = cast<Instruction>(user);
      if (leaves(region_, *leave)) edges_.insert(SplitBlock(leave->getParent(), leave));
    }
    SmallPtrSet<BasicBlock*, 16> unwinding;
    for (size_t i = 0; i < blocks_.size(); ++i) {
      if (blocks_[i]->isLandingPad()) add_unwinding(blocks_[i], unwinding);
      for (BasicBlock* next : successors(blocks_[i]))
        (edges_.contains(next) ? exits_ : blocks_).insert(next);
    }
    exits_.remove_if(
        [&](BasicBlock* exit) { return unwinding.contains(exit) && throws_.insert(exit); });
  }

  // The blocks that run while an exception is on its way.
  void add_unwinding(BasicBlock* block, SmallPtrSetImpl<BasicBlock*>& unwinding) {
    const auto catches = [](const Instruction& at) {
      return callee_name(at) == "__cxa_begin_catch";
    };
    if (!unwinding.insert(block).second || edges_.contains(block) || any_of(*block, catches))
      return;
    for (BasicBlock* next : successors(block)) add_unwinding(next, unwinding);
  }

  bool can_be_moved() const {
    bool frees_stack = false;
    for (BasicBlock* block : blocks_) {
      for (const Instruction& instruction : *block) {
        frees_stack = frees_stack || callee_name(instruction).starts_with("llvm.stacksave");
        if (const char* obstacle = obstacle_in(instruction, frees_stack)) {
          report_error(instruction, region_.site,
                       Twine("a block cannot ") + obstacle + "; do that outside it");
          return false;
        }
      }
    }
    return true;
  }

  // Clang allocates variables in the order of their declarations.
  bool is_declared_inside(const AllocaInst& local) const {
    const auto inside = [&](const User* user) { return is_inside(user); };
    return &local == region_.guard ||
           (local.getParent() == region_.guard->getParent() && region_.guard->comesBefore(&local) &&
            all_of(local.users(), inside));
  }

  void find_variables() {
    SmallVector<Instruction*> results;
    for (BasicBlock* block : blocks_) {
      for (Instruction& instruction : *block) {
        if (!all_of(instruction.users(), [&](User* user) { return is_inside(user); }))
          results.push_back(&instruction);
      }
    }
    for (Instruction* result : results) DemoteRegToStack(*result);
    SetVector<Value*> used;
    for (BasicBlock* block : blocks_) {
      for (Instruction& instruction : *block) {
        for (Value* operand : instruction.operand_values()) {
          const auto* defined = dyn_cast<Instruction>(operand);
          if (isa<Argument>(operand) || (defined != nullptr && !is_inside(defined)))
            used.insert(operand);
        }
      }
    }
    used.remove(region_.enter);
    SmallVector<Type*> fields;
    const auto add_field = [&](Type* type) {
      fields.push_back(type);
      return fields.size() - 1;
    };
    for (Value* value : used) {
      if (auto* local = dyn_cast<AllocaInst>(value);
          local != nullptr && is_declared_inside(*local)) {
        own_locals_.push_back(local);
      } else {
        inputs_.push_back({value, copied_type_of(*value)});
      }
    }
    owners_ =
        std::stable_partition(inputs_.begin(), inputs_.end(), may_lead_to_owner) - inputs_.begin();
    for (Input& input : inputs_)
      input.field = add_field(input.copied != nullptr ? input.copied : input.value->getType());
    for (Input& input : inputs_) {
      if (input.copied == nullptr) continue;
      own_locals_.push_back(cast<AllocaInst>(input.value));
      // The runtime looks at where an owner points, even if the program has not set it yet.
      if (may_lead_to_owner(input)) {
        IRBuilder<>(own_locals_.back()->getNextNode())
            .CreateStore(Constant::getNullValue(input.copied), input.value);
      }
      const auto changes = [&](const User* user) {
        return isa<StoreInst>(user) && is_inside(user);
      };
      if (any_of(input.value->users(), changes)) input.result_field = add_field(input.copied);
    }
    exit_field_ = add_field(builder_.getInt32Ty());
    exception_field_ = add_field(builder_.getPtrTy());
    context_type_ = StructType::get(parent_.getContext(), fields);
  }

  Value* field(Value* context, unsigned index) {
    return builder_.CreateStructGEP(context_type_, context, index);
  }

  Value* load_field(Value* context, unsigned index) {
    return builder_.CreateLoad(context_type_->getElementType(index), field(context, index));
  }

  Function* copy_parent(ValueToValueMapTy& copies) {
    auto* const type = FunctionType::get(builder_.getVoidTy(),
                                         {builder_.getPtrTy(), builder_.getInt32Ty()}, false);
    Function* const body =
        Function::Create(type, GlobalValue::ExternalLinkage, parent_.getName() + ".block", module_);
    for (Argument& argument : parent_.args())
      copies[&argument] = PoisonValue::get(argument.getType());
    builder_.SetInsertPoint(BasicBlock::Create(parent_.getContext(), "", body));
    builder_.SetCurrentDebugLocation({});
    for (const Input& input : inputs_) {
      if (isa<Argument>(input.value))
        copies[input.value] = load_field(body->getArg(0), input.field);
    }
    SmallVector<ReturnInst*> returns;
    CloneFunctionInto(body, &parent_, copies, CloneFunctionChangeType::LocalChangesOnly, returns);
    AttrBuilder attributes(parent_.getContext(), parent_.getAttributes().getFnAttrs());
    for (const auto kind :
         {Attribute::NoReturn, Attribute::NoUnwind, Attribute::Memory, Attribute::WillReturn,
          Attribute::AlwaysInline, Attribute::PresplitCoroutine, Attribute::AllocSize,
          Attribute::AllocKind, Attribute::ReturnsTwice}) {
      attributes.removeAttribute(kind);
    }
    attributes.removeAttribute(kPure).removeAttribute(kCallable);
    if (region_.is_private) attributes.addAttribute(kPure);
    body->setAttributes(
        AttributeList::get(parent_.getContext(), AttributeList::FunctionIndex, attributes));
    body->addParamAttr(0, Attribute::get(parent_.getContext(), kContext));
    body->setVisibility(GlobalValue::DefaultVisibility);
    body->setLinkage(GlobalValue::InternalLinkage);
    body->setCallingConv(CallingConv::C);
    return body;
  }

  Function* make_body() {
    ValueToValueMapTy copies;
    Function* const body = copy_parent(copies);
    Value* const context = body->getArg(0);
    BasicBlock& entry = body->getEntryBlock();
    builder_.SetInsertPoint(&entry);
    builder_.SetCurrentDebugLocation({});
    // They keep their order, which tells an inner region what is declared in it.
    sort(own_locals_, [](const AllocaInst* a, const AllocaInst* b) { return b->comesBefore(a); });
    for (AllocaInst* local : own_locals_)
      cast<Instruction>(copies[local])->moveBefore(entry, entry.begin());
    Value* const exception = builder_.CreateAlloca(builder_.getPtrTy());
    copies[region_.enter]->replaceAllUsesWith(body->getArg(1));
    SmallVector<DbgVariableRecord*> declarations;
    for (const Input& input : inputs_) {
      if (isa<Argument>(input.value)) continue;
      Value* const copy = copies[input.value];
      append_range(declarations, findDVRDeclares(copy));
      Value* const given = load_field(context, input.field);
      input.copied != nullptr ? static_cast<void>(builder_.CreateStore(given, copy))
                              : copy->replaceAllUsesWith(given);
    }
    Instruction* const start = builder_.CreateBr(cast<BasicBlock>(copies[blocks_.front()]));
    for (DbgVariableRecord* declaration : declarations) {  // so that a debugger shows them here too
      declaration->removeFromParent();
      entry.insertDbgRecordBefore(declaration, start->getIterator());
    }
    for (BasicBlock* block : blocks_) {
      if (!block->isLandingPad()) continue;
      LandingPadInst* const pad = cast<BasicBlock>(copies[block])->getLandingPadInst();
      builder_.SetInsertPoint(pad->getNextNode());
      builder_.CreateStore(builder_.CreateExtractValue(pad, 0), exception);
    }
    for (size_t i = 0; i < exits_.size(); ++i)
      return_at(*cast<BasicBlock>(copies[exits_[i]]), i, copies);
    for (BasicBlock* exit : throws_) {
      return_at(*cast<BasicBlock>(copies[exit]), exits_.size(), copies);
      builder_.CreateStore(builder_.CreateLoad(builder_.getPtrTy(), exception),
                           field(context, exception_field_));
    }
    EliminateUnreachableBlocks(*body);
    return body;
  }

  // Leaves the builder before the return.
  void return_at(BasicBlock& exit, unsigned number, ValueToValueMapTy& copies) {
    Value* const context = exit.getParent()->getArg(0);
    auto* const end = BasicBlock::Create(exit.getContext(), "", exit.getParent());
    exit.getSinglePredecessor()->getTerminator()->replaceSuccessorWith(&exit, end);
    builder_.SetInsertPoint(end);
    builder_.SetCurrentDebugLocation(exit.front().getDebugLoc());
    builder_.SetInsertPoint(builder_.CreateRetVoid());
    builder_.CreateStore(builder_.getInt32(number), field(context, exit_field_));
    for (const Input& input : inputs_) {
      if (input.result_field == 0) continue;
      builder_.CreateStore(builder_.CreateLoad(input.copied, copies[input.value]),
                           field(context, input.result_field));
    }
  }

  GlobalVariable* describe(Function& body) {
    Constant* const fields =
        ConstantStruct::getAnon({cast<Constant>(region_.enter->getArgOperand(0)), &body, &body,
                                 builder_.getInt32(0), builder_.getInt32(owners_)});
    auto* const block = new GlobalVariable(module_, fields->getType(), true,
                                           GlobalValue::InternalLinkage, fields, kBlock);
    block->addAttribute(kBlock);
    return block;
  }

  void call_from_parent(Function& body) {
    CallBase& enter = *region_.enter;
    Value* const context = add_local(parent_, context_type_);
    BasicBlock* const head = enter.getParent();
    SplitBlock(head, &enter);
    head->getTerminator()->eraseFromParent();
    builder_.SetInsertPoint(head);
    builder_.SetCurrentDebugLocation(enter.getDebugLoc());
    for (const Input& input : inputs_) {
      builder_.CreateStore(
          input.copied != nullptr ? builder_.CreateLoad(input.copied, input.value) : input.value,
          field(context, input.field));
    }
    if (region_.is_private) {
      call_like(builder_, enter, &body, {context, builder_.getInt32(0)});
    } else {
      Value* const arguments[] = {describe(body), context, enter.getArgOperand(1),
                                  enter.getArgOperand(2)};
      call_like(builder_, enter, declare(module_, "tm_run_block", builder_.getVoidTy(), arguments),
                arguments);
    }
    for (const Input& input : inputs_) {
      if (input.result_field != 0)
        builder_.CreateStore(load_field(context, input.result_field), input.value);
    }
    take_exit(context);
    EliminateUnreachableBlocks(parent_);
  }

  void take_exit(Value* context) {
    auto* const throws = BasicBlock::Create(parent_.getContext(), "", &parent_);
    SwitchInst* const choice = builder_.CreateSwitch(load_field(context, exit_field_), throws);
    for (size_t i = 0; i < exits_.size(); ++i) {
      choice->addCase(builder_.getInt32(i), exits_[i]);
      exits_[i]->front().eraseFromParent();
    }
    builder_.SetInsertPoint(throws);
    if (!throws_.empty()) {
      Value* const exception = load_field(context, exception_field_);
      call_like(builder_, *region_.enter,
                declare(module_, "_Unwind_Resume_or_Rethrow", builder_.getInt32Ty(), exception),
                exception);
      // It returns if nothing catches.
      call_runtime(builder_, "abort", builder_.getVoidTy(), {});
    }
    builder_.CreateUnreachable();
  }

  const Region region_;
  Function& parent_;
  Module& module_;
  IRBuilder<> builder_;
  SetVector<BasicBlock*> blocks_;  // the first is its entry
  SetVector<BasicBlock*> edges_;   // each begins with a call that leaves the region
  SetVector<BasicBlock*> exits_;   // those of them that are reached without an exception
  SetVector<BasicBlock*> throws_;  // and with one
  SmallVector<Input> inputs_;
  SmallVector<AllocaInst*> own_locals_;  // of the new function
  StructType* context_type_ = nullptr;
  unsigned owners_ = 0;  // see tm_block
  unsigned exit_field_ = 0;
  unsigned exception_field_ = 0;
};

}  // namespace

void outline_regions(Module& module) {
  SetVector<Function*> parents;
  for (Function& function : module) {
    if (find_region(function)) parents.insert(&function);
  }
  for (size_t i = 0; i < parents.size(); ++i) {
    EliminateUnreachableBlocks(*parents[i]);
    while (const std::optional<Region> region = find_region(*parents[i])) {
      Function* const body = Outliner(*region).run();
      if (body == nullptr) break;
      parents.insert(body);
    }
  }
}

}  // namespace libtm::compiler
