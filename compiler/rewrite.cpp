// Makes each instruction of a clone fit for a transaction. What cannot be made so is preceded by a
// call that makes the transaction irrevocable.
#include <llvm/ADT/SetVector.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <tm/block.h>

#include <functional>

#include "accesses.hpp"
#include "library.hpp"

namespace libtm::compiler {
namespace {

using CloneTable = DenseMap<const Value*, Constant*>;

using Blocks = SetVector<const BasicBlock*>;

// Those on a path from the entry to a return that no exception takes.
Blocks ordinary_blocks(const Function& function) {
  Blocks reached;
  Blocks ordinary;
  reached.insert(&function.getEntryBlock());
  for (size_t i = 0; i < reached.size(); ++i) {
    if (isa<ReturnInst>(reached[i]->getTerminator())) ordinary.insert(reached[i]);
    for (const BasicBlock* next : successors(reached[i])) {
      if (!next->isLandingPad()) reached.insert(next);
    }
  }
  for (size_t i = 0; i < ordinary.size(); ++i) {
    for (const BasicBlock* earlier : predecessors(ordinary[i])) {
      if (reached.contains(earlier)) ordinary.insert(earlier);
    }
  }
  return ordinary;
}

// The optimiser has inferred these from the code as it was.
template <class FunctionOrCall>
void forget_effects(FunctionOrCall& code) {
  for (const auto kind : {Attribute::Memory, Attribute::NoSync, Attribute::NoFree,
                          Attribute::WillReturn, Attribute::Speculatable}) {
    code.removeFnAttr(kind);
  }
}

bool is_of_standard_library(StringRef symbol) {
  return any_of(ArrayRef<StringRef>{"_ZSt", "_ZNSt", "_ZNKSt", "_ZNSo", "_ZNSi", "__"},
                [&](StringRef prefix) { return symbol.starts_with(prefix); });
}

bool touches_no_shared_memory(const IntrinsicInst& intrinsic) {
  const StringRef name = intrinsic.getCalledFunction()->getName();
  return intrinsic.isAssumeLikeIntrinsic() || intrinsic.onlyAccessesInaccessibleMemory() ||
         any_of(ArrayRef<StringRef>{"llvm.stack", "llvm.va_", "llvm.prefetch", "llvm.trap",
                                    "llvm.ubsantrap", "llvm.eh.", "llvm.instrprof",
                                    "llvm.x86.sse2.pause"},
                [&](StringRef prefix) { return name.starts_with(prefix); });
}

class Rewriter {
 public:
  Rewriter(Function& clone, const CloneTable& table)
      : clone_(clone),
        module_(*clone.getParent()),
        table_(table),
        privacy_(clone),
        ordinary_(ordinary_blocks(clone)) {}

  // All is decided first, since a change hides where addresses come from.
  unsigned run() {
    for (Instruction& instruction : instructions(clone_)) plan_reduction(instruction);
    for (Instruction& instruction : instructions(clone_)) {
      if (!reduced_.contains(&instruction)) plan(instruction);
    }
    for (const auto& change : changes_) change();
    forget_effects(clone_);
    if (clone_.hasFnAttribute(kSpeculatesNoLoads)) clone_.removeFnAttr(Attribute::SanitizeThread);
    return properties_;
  }

 private:
  // ---- Accesses ----

  void plan_reduction(Instruction& instruction) {
    auto* const store = dyn_cast<StoreInst>(&instruction);
    if (store == nullptr || !store->isSimple() ||
        privacy_.is_own(*store, store->getPointerOperand()))
      return;
    const std::optional<Reduction> reduction = find_reduction(*store);
    if (!reduction) return;
    reduced_.insert(store);
    reduced_.insert(reduction->load);
    properties_ |= TM_BLOCK_WRITES |
                   (reduction->load->getType()->isFloatingPointTy() ? TM_BLOCK_REDUCES_FLOATS : 0);
    later([=] { rewrite_reduction(*reduction); });
  }

  void plan(Instruction& instruction) {
    if (auto* call = dyn_cast<CallBase>(&instruction)) return plan_call(*call);
    if (auto* pad = dyn_cast<LandingPadInst>(&instruction))
      return later([=, this] { note_exception(*pad); });
    if (!instruction.mayReadOrWriteMemory() || isa<FenceInst, VAArgInst>(instruction)) return;
    if (getAtomicSyncScopeID(&instruction) == pure_scope(module_))
      return set_scope(instruction, SyncScope::System);
    auto* const load = dyn_cast<LoadInst>(&instruction);
    auto* const store = dyn_cast<StoreInst>(&instruction);
    Value* const address = instruction.getOperand(store != nullptr ? 1 : 0);
    if (load != nullptr ? privacy_.is_stable(*load, address)
                        : privacy_.is_own(instruction, address))
      return;
    if (instruction.isVolatile()) return plan_irrevocable(instruction, "a volatile access");
    if (instruction.isAtomic()) {
      const bool tests_static_local = load != nullptr && address->getName().starts_with("_ZGV");
      return tests_static_local ? void() : plan_irrevocable(instruction, "an atomic operation");
    }
    if (store != nullptr) {
      properties_ |= TM_BLOCK_WRITES;
      later([=] { rewrite_store(*store); });
    } else {
      const bool is_inline =
          !clone_.hasOptNone() && !clone_.hasOptSize() && ordinary_.contains(load->getParent());
      later([=] { rewrite_load(*load, is_inline); });
    }
  }

  void plan_copy(CallBase& call) {
    const bool is_to_shared = !privacy_.is_own(call, call.getArgOperand(0));
    const bool is_from_shared = !privacy_.is_stable(call, call.getArgOperand(1));
    if (!is_to_shared && !is_from_shared) return;
    if (is_to_shared) properties_ |= TM_BLOCK_WRITES;
    later([=, &call] {
      IRBuilder<> builder(&call);
      copy_bytes(builder, call.getArgOperand(0), is_to_shared, call.getArgOperand(1),
                 is_from_shared, call.getArgOperand(2));
      erase_returning_destination(call);
    });
  }

  void plan_fill(CallBase& call) {
    if (privacy_.is_own(call, call.getArgOperand(0))) return;
    properties_ |= TM_BLOCK_WRITES;
    later([&call] {
      IRBuilder<> builder(&call);
      call_runtime(
          builder, "tm_llvm_memset", builder.getPtrTy(),
          {call.getArgOperand(0), builder.CreateZExt(call.getArgOperand(1), builder.getInt32Ty()),
           builder.CreateZExt(call.getArgOperand(2), builder.getInt64Ty())});
      erase_returning_destination(call);
    });
  }

  static void erase_returning_destination(CallBase& call) {
    if (!call.use_empty()) call.replaceAllUsesWith(call.getArgOperand(0));
    if (auto* invoke = dyn_cast<InvokeInst>(&call)) {
      IRBuilder<>(invoke).CreateBr(invoke->getNormalDest());
      invoke->getUnwindDest()->removePredecessor(invoke->getParent(), true);
    }
    call.eraseFromParent();
  }

  // The call itself would read such an argument.
  void plan_copy_of_argument(CallBase& call, unsigned index) {
    later([=, this, &call] {
      IRBuilder<> builder(&call);
      Type* const type = call.getParamByValType(index);
      AllocaInst* const copy = add_local(clone_, type);
      copy->setAlignment(std::max(copy->getAlign(), call.getParamAlign(index).valueOrOne()));
      copy_bytes(builder, copy, false, call.getArgOperand(index), true,
                 builder.getInt64(module_.getDataLayout().getTypeAllocSize(type)));
      call.setArgOperand(index, copy);
    });
  }

  // ---- Calls ----

  void plan_call(CallBase& call) {
    for (unsigned i = 0; i < call.arg_size(); ++i) {
      if (call.isByValArgument(i) && !privacy_.is_stable(call, call.getArgOperand(i)))
        plan_copy_of_argument(call, i);
    }
    if (call.hasFnAttr(kOwnAtomic)) {
      return later([&call] {
        IRBuilder<> builder(&call);
        call_runtime(builder, "tm_llvm_before_own_atomic", builder.getVoidTy(), {});
      });
    }
    if (auto* intrinsic = dyn_cast<IntrinsicInst>(&call)) return plan_intrinsic(*intrinsic);
    if (const auto* assembly = dyn_cast<InlineAsm>(call.getCalledOperand())) {
      const bool is_harmless =
          StringRef(assembly->getAsmString()).empty() || call.doesNotAccessMemory();
      return is_harmless ? void() : plan_irrevocable(call, "inline assembly");
    }
    if (Constant* clone = table_.lookup(call.getCalledOperand())) call.setCalledOperand(clone);
    auto* const callee = dyn_cast<Function>(call.getCalledOperand());
    if (callee == nullptr) return plan_indirect_call(call);
    if (callee->hasFnAttribute(kPure)) return note_access_macro(*callee);
    if (callee->hasFnAttribute(kClone)) return forget_effects(call);
    const Rule rule = rule_for(callee->getName());
    if (rule.handling != Handling::unknown) return plan_library_call(call, rule);
    if (call.doesNotAccessMemory()) return;
    const std::string reason = "the call of " + name_for_people(callee->getName());
    const bool may_have_clone = callee->isDeclaration() && !callee->doesNotReturn() &&
                                !is_of_standard_library(callee->getName());
    may_have_clone ? plan_call_of_other_file(call, *callee, reason)
                   : plan_irrevocable(call, reason);
  }

  void note_access_macro(const Function& pure) {
    const StringRef name = pure.getName();
    if (name.contains("tm_store") || name.contains("tm_reduce") || name.contains("tm_try_split"))
      properties_ |= TM_BLOCK_WRITES | TM_BLOCK_REDUCES_FLOATS * name.contains("_number_");
  }

  void plan_intrinsic(IntrinsicInst& intrinsic) {
    if (isa<MemTransferInst>(intrinsic)) return plan_copy(intrinsic);
    if (isa<MemSetInst>(intrinsic)) return plan_fill(intrinsic);
    if (touches_no_shared_memory(intrinsic)) return;
    if (!intrinsic.onlyAccessesArgMemory() || !points_only_to_stable_memory(intrinsic))
      plan_irrevocable(intrinsic, intrinsic.getCalledFunction()->getName().str());
  }

  bool points_only_to_stable_memory(const CallBase& call) const {
    return all_of(call.args(), [&](const Value* argument) {
      return !argument->getType()->isPtrOrPtrVectorTy() || privacy_.is_stable(call, argument);
    });
  }

  void plan_library_call(CallBase& call, const Rule& rule) {
    const StringRef name = call.getCalledOperand()->getName();
    switch (rule.handling) {
      case Handling::unknown:
      case Handling::pure:
        return;
      case Handling::rolls_back:
        properties_ |= TM_BLOCK_ROLLS_BACK;
        return;
      case Handling::in_place:
        later([&call, place = place_of(call)] {
          IRBuilder<> builder(&call);
          call_runtime(builder, "tm_llvm_write_in_place", builder.getVoidTy(),
                       builder.CreateGlobalString(place));
        });
        [[fallthrough]];
      case Handling::writes:
        properties_ |= TM_BLOCK_WRITES;
        return;
      case Handling::formats:
        if (!points_only_to_stable_memory(call))
          plan_irrevocable(call, ("the call of " + name).str());
        return;
      case Handling::seldom:
        return later(
            [=, &call] { make_irrevocable(call, place_of(call), ("the call of " + name).str()); });
      case Handling::dropped:
        return later([&call] { erase_returning_destination(call); });
      case Handling::copies:
        return plan_copy(call);
      case Handling::fills:
        return plan_fill(call);
      case Handling::allocates:
      case Handling::releases:
        return plan_new_or_delete(call, rule);
      case Handling::replaced:
      case Handling::wrapped:
        return plan_replacement(call, rule);
    }
  }

  void plan_replacement(CallBase& call, const Rule& rule) {
    if (!call.onlyReadsMemory()) properties_ |= TM_BLOCK_WRITES;
    if (call.onlyReadsMemory() && call.onlyAccessesArgMemory() &&
        points_only_to_stable_memory(call))
      return;
    if (StringRef(rule.other).ends_with("_drop") || rule.other == "tm_llvm_run_scope")
      properties_ |= TM_BLOCK_HIDES_CALLS;
    later([=, this, &call] {
      SmallVector<Value*> arguments(call.args());
      if (rule.handling == Handling::wrapped) arguments.push_back(call.getCalledOperand());
      const std::string name = rule.other.empty()
                                   ? ("tm_llvm_" + call.getCalledOperand()->getName()).str()
                                   : std::string(rule.other);
      const AttributeList old = call.getAttributes();
      CallBase* const replacement =
          replace_call(call, declare(module_, name, call.getType(), arguments), arguments);
      for (unsigned i = 0; i < arguments.size(); ++i) {
        if (old.hasParamAttr(i, Attribute::ZExt)) replacement->addParamAttr(i, Attribute::ZExt);
      }
    });
  }

  void plan_new_or_delete(CallBase& call, const Rule& rule) {
    const bool allocates = rule.handling == Handling::allocates;
    Constant* alignment = nullptr;
    if (StringRef(rule.other).contains("align_val_t")) {
      alignment = dyn_cast<Constant>(call.getArgOperand(allocates ? 1 : call.arg_size() - 1));
      if (alignment == nullptr)
        return plan_irrevocable(call, "an allocation whose alignment is not a constant");
    }
    later([=, this, &call] {
      SmallVector<Value*> arguments{releasing_function(rule.other, alignment),
                                    call.getArgOperand(0)};
      if (allocates) {
        IRBuilder<> builder(&call);
        arguments.insert(arguments.begin(), call.getCalledOperand());
        for (unsigned i = 1; i < 3; ++i)
          arguments.push_back(i < call.arg_size() ? to_bits(builder, call.getArgOperand(i))
                                                  : builder.getInt64(0));
      }
      replace_call(
          call,
          declare(module_, allocates ? "tm_llvm_new" : "tm_llvm_delete", call.getType(), arguments),
          arguments);
    });
  }

  // A function of the module that takes a pointer, and whose body `fill` writes.
  Function* helper(const Twine& name, function_ref<void(IRBuilder<>&, Value*)> fill) {
    if (Function* known = module_.getFunction(name.str())) return known;
    IRBuilder<> builder(module_.getContext());
    Function* const function =
        Function::Create(FunctionType::get(builder.getVoidTy(), {builder.getPtrTy()}, false),
                         GlobalValue::InternalLinkage, name, module_);
    builder.SetInsertPoint(BasicBlock::Create(module_.getContext(), "", function));
    fill(builder, function->getArg(0));
    builder.CreateRetVoid();
    return function;
  }

  Value* releasing_function(StringRef plainest, Constant* alignment) {
    IRBuilder<> types(module_.getContext());
    if (alignment == nullptr)
      return module_.getOrInsertFunction(plainest, types.getVoidTy(), types.getPtrTy()).getCallee();
    return helper(plainest + "." + Twine(alignment->getUniqueInteger().getZExtValue()),
                  [&](IRBuilder<>& builder, Value* block) {
                    call_runtime(builder, plainest, builder.getVoidTy(), {block, alignment});
                  });
  }

  void note_exception(LandingPadInst& pad) {
    if (clone_.getPersonalityFn()->getName() != "__gxx_personality_v0") return;
    Function* const discard = helper("libtm.discard", [](IRBuilder<>& builder, Value* exception) {
      call_runtime(builder, "__cxa_begin_catch", builder.getPtrTy(), exception);
      call_runtime(builder, "__cxa_end_catch", builder.getVoidTy(), {});
    });
    IRBuilder<> builder(pad.getNextNode());
    call_runtime(
        builder, "tm_llvm_unwinding", builder.getVoidTy(),
        {discard, builder.CreateExtractValue(&pad, 0), builder.CreateGlobalString(place_of(pad))});
  }

  void plan_indirect_call(CallBase& call) {
    properties_ |= TM_BLOCK_WRITES | TM_BLOCK_HIDES_CALLS;
    later([&call, place = place_of(call)] {
      IRBuilder<> builder(&call);
      forget_effects(call);
      call.setCalledOperand(
          call_runtime(builder, "tm_llvm_clone_of", builder.getPtrTy(),
                       {call.getCalledOperand(), builder.CreateGlobalString(place)}));
    });
  }

  // The linker leaves the address of a clone null if no file has it.
  void plan_call_of_other_file(CallBase& call, Function& callee, const std::string& reason) {
    properties_ |= TM_BLOCK_WRITES | TM_BLOCK_HIDES_CALLS;
    if (!callee.hasFnAttribute(kCallable))
      announce(call, reason + " makes the block irrevocable, unless its definition is TM_CALLABLE");
    later([=, this, &call, &callee] {
      const std::string name = (callee.getName() + kCloneSuffix).str();
      Function* clone = module_.getFunction(name);
      if (clone == nullptr)
        clone = Function::Create(callee.getFunctionType(), GlobalValue::ExternalWeakLinkage, name,
                                 module_);
      IRBuilder<> builder(&call);
      Value* const is_missing = builder.CreateIsNull(clone);
      Value* const target = builder.CreateSelect(is_missing, &callee, clone);
      make_irrevocable(*SplitBlockAndInsertIfThen(is_missing, &call, false), place_of(call),
                       reason);
      forget_effects(call);
      call.setCalledOperand(target);
    });
  }

  // ---- Irrevocability ----

  void plan_irrevocable(Instruction& instruction, const std::string& reason) {
    announce(instruction, reason + " makes the block irrevocable");
    later([=, &instruction] { make_irrevocable(instruction, place_of(instruction), reason); });
  }

  // The library's error paths would drown what matters.
  void announce(const Instruction& instruction, const Twine& message) {
    properties_ |= TM_BLOCK_WRITES;
    const bool is_own_throw =
        callee_name(instruction) == "__cxa_allocate_exception" && is_in_own_source(instruction);
    if (!ordinary_.contains(instruction.getParent()) && !is_own_throw) return;
    properties_ |= TM_BLOCK_GOES_IRREVOCABLE;
    if (!clone_.hasFnAttribute(kUnasked)) report_irrevocable(instruction, message);
  }

  static void make_irrevocable(Instruction& before, const std::string& place,
                               const std::string& reason) {
    IRBuilder<> builder(&before);
    call_runtime(builder, "tm_llvm_irrevocable", builder.getVoidTy(),
                 {builder.CreateGlobalString(place), builder.CreateGlobalString(reason)});
  }

  void later(std::function<void()> change) { changes_.push_back(std::move(change)); }

  Function& clone_;
  Module& module_;
  const CloneTable& table_;
  const Privacy privacy_;
  const Blocks ordinary_;
  SmallPtrSet<const Instruction*, 16> reduced_;
  std::vector<std::function<void()>> changes_;
  unsigned properties_ = 0;
};

}  // namespace

Properties rewrite_clones(Module& module) {
  // The optimiser may have found out where a pointer leads.
  CloneTable table;
  if (const GlobalVariable* pairs = module.getNamedGlobal(kTable)) {
    const Constant* const entries = pairs->getInitializer();
    for (unsigned i = 0; i < entries->getNumOperands(); i += 2)
      table[entries->getOperand(i)] = entries->getAggregateElement(i + 1);
  }
  SmallVector<Function*> clones;
  for (Function& function : module) {
    if (function.hasFnAttribute(kClone) && !function.isDeclaration()) clones.push_back(&function);
  }
  Properties properties;
  for (Function* clone : clones) properties[clone] = Rewriter(*clone, table).run();
  for (Function* clone : clones) clone->removeFnAttr(kClone);  // should the plug-in see it again
  return properties;
}

}  // namespace libtm::compiler
