// Gives each function that a block may call a clone, and has clones call clones.
#include <llvm/ADT/MapVector.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/Transforms/Utils/Cloning.h>
#include <llvm/Transforms/Utils/ModuleUtils.h>

#include "library.hpp"
#include "steps.hpp"

namespace libtm::compiler {
namespace {

bool can_clone(const Function& function) {
  const auto has_address = [](const BasicBlock& block) { return block.hasAddressTaken(); };
  return !function.isDeclaration() && !function.isInterposable() &&
         !function.isPresplitCoroutine() && !function.hasFnAttribute(kPure) &&
         !function.hasFnAttribute(kUnsafe) && !function.hasFnAttribute(Attribute::Naked) &&
         rule_for(function.getName()).handling == Handling::unknown &&
         none_of(function, has_address);
}

// These reach most of a program, and no block calls them.
bool starts_program_or_thread(const Function& function) {
  const StringRef name = function.getName();
  return name == "main" || function.getSection() == ".text.startup" ||
         name.starts_with("_ZNSt6thread") || name.starts_with("_ZNSt3__114__thread_proxy");
}

// Every file that calls an inline function has its own copy.
bool is_called_by_other_files(const GlobalValue& global) {
  return global.hasExternalLinkage() || global.hasWeakODRLinkage();
}

void export_like(GlobalValue& clone, const GlobalValue& original) {
  clone.setLinkage(original.getLinkage());
  clone.setVisibility(original.getVisibility());
  clone.setDSOLocal(original.isDSOLocal());
}

// Not its constructor, which is a plain store.
bool is_of_std_atomic(StringRef symbol) {
  return (symbol.contains("6atomicI") || symbol.contains("__atomic_baseI")) &&
         (symbol.contains("memory_order") &&
          (symbol.starts_with("_ZNSt") || symbol.starts_with("_ZNKSt")));
}

void keep_as_call(CallBase& call) {
  call.removeFnAttr(Attribute::AlwaysInline);
  call.setIsNoInline();
}

class Cloner {
 public:
  explicit Cloner(Module& module) : module_(module) {
    for (Function& function : module) {
      originals_.push_back(&function);
      const bool is_block =
          !function.arg_empty() && function.getAttributes().hasParamAttr(0, kContext);
      if (!is_block && function.hasAddressTaken()) pointed_to_.insert(&function);
    }
  }

  void run(bool clones_all) {
    for (GlobalVariable& global : module_.globals()) {
      if (as_block(&global))
        set_field(global, kInstrumentedField, clone_of(*function_in(global, kPlainField)));
    }
    for (Function* function : originals_) {
      if (function->hasFnAttribute(kCallable)) make_callable(*function);
    }
    clone_callees();
    is_unasked_ = true;
    for (Function* function : originals_) {
      const bool is_visible = is_called_by_other_files(*function) || pointed_to_.contains(function);
      if (clones_all && is_visible && !starts_program_or_thread(*function))
        make_callable(*function);
    }
    do clone_callees();
    while (clone_targets_of_pointers());
    export_aliases();
    make_table();
  }

 private:
  Function* clone_of(Function& original) {
    if (Function* known = clones_.lookup(&original)) return known;
    ValueToValueMapTy copies;
    Function* const clone = CloneFunction(&original, copies);
    clone->setName(original.getName() + kCloneSuffix);
    clone->setVisibility(GlobalValue::DefaultVisibility);
    clone->setLinkage(GlobalValue::InternalLinkage);
    clone->addFnAttr(kClone);
    if (is_unasked_) clone->addFnAttr(kUnasked);
    // A load that moves above its test may read data before another thread has published it. The
    // optimiser refrains from that for the sanitizer's sake.
    if (!clone->hasFnAttribute(Attribute::SanitizeThread)) {
      clone->addFnAttr(Attribute::SanitizeThread);
      clone->addFnAttr(kSpeculatesNoLoads);
    }
    clones_[&original] = clone;
    pending_.push_back(clone);
    return clone;
  }

  void make_callable(Function& function) {
    const bool is_exported = is_called_by_other_files(function);
    if (can_clone(function)) {
      Function* const clone = clone_of(function);
      if (is_exported) export_like(*clone, function);
    } else if (is_exported && !function.isDeclaration() && function.hasFnAttribute(kPure)) {
      export_like(*GlobalAlias::create(function.getName() + kCloneSuffix, &function), function);
      clones_[&function] = &function;
    }
    if (is_exported) pointed_to_.insert(&function);
  }

  void clone_callees() {
    while (!pending_.empty()) {
      Function* const clone = pending_.pop_back_val();
      const bool is_libtm =
          clone->getName().starts_with("_ZN5libtm") || clone->getName().starts_with("_ZNK5libtm");
      for (Instruction& instruction : make_early_inc_range(instructions(*clone))) {
        if (is_libtm && instruction.isAtomic()) set_scope(instruction, pure_scope(module_));
        auto* const call = dyn_cast<CallBase>(&instruction);
        if (call != nullptr && is_libtm && is_of_std_atomic(callee_name(*call))) {
          call->addFnAttr(Attribute::get(module_.getContext(), kOwnAtomic));
          keep_as_call(*call);
        } else if (call != nullptr) {
          redirect(*call);
        }
      }
    }
  }

  void redirect(CallBase& call) {
    Value* target = call.getCalledOperand();
    if (auto* alias = dyn_cast<GlobalAlias>(target); alias != nullptr && !alias->isInterposable())
      target = alias->getAliaseeObject();
    auto* const callee = dyn_cast<Function>(target);
    if (callee == nullptr) {
      called_types_.insert(call.getFunctionType());
    } else if (can_clone(*callee)) {
      call.setCalledOperand(clone_of(*callee));
    } else if (callee->getName() == "tm_run_block") {
      flatten(call);
    } else if (callee->getName() == "tm_in_transaction") {
      call.replaceAllUsesWith(ConstantInt::get(call.getType(), 1));
    } else if (!callee->isIntrinsic()) {
      note_callbacks_of(callee->getName());
      keep_as_call(call);
    }
  }

  // An inner block without flags is just a call.
  void flatten(CallBase& run) {
    const auto* flags = dyn_cast<ConstantInt>(run.getArgOperand(2));
    const GlobalVariable* block = as_block(run.getArgOperand(0));
    if (block == nullptr || flags == nullptr || !flags->isZero()) return;
    IRBuilder<> builder(&run);
    replace_call(run, clone_of(*function_in(*block, kPlainField)),
                 {run.getArgOperand(1), builder.getInt32(0)});
  }

  // The runtime's versions of these call the program's functions through pointers.
  void note_callbacks_of(StringRef name) {
    const StringRef other = rule_for(name).other;
    IRBuilder<> types(module_.getContext());
    if (other.ends_with("_drop") || other.ends_with("_drop_weak"))
      called_types_.insert(FunctionType::get(types.getVoidTy(), {types.getPtrTy()}, false));
    if (other.ends_with("_run_scope"))
      called_types_.insert(FunctionType::get(types.getInt32Ty(), {types.getPtrTy()}, false));
  }

  bool clone_targets_of_pointers() {
    for (Function* function : originals_) {
      if (!pointed_to_.contains(function) || !called_types_.contains(function->getFunctionType()))
        continue;
      if (function->hasFnAttribute(kPure)) clones_[function] = function;
      if (can_clone(*function) && !starts_program_or_thread(*function)) clone_of(*function);
    }
    return !pending_.empty();
  }

  // Such as a constructor's second name.
  void export_aliases() {
    for (GlobalAlias* alias : to_vector(make_pointer_range(module_.aliases()))) {
      Function* const clone = clones_.lookup(dyn_cast<Function>(alias->getAliasee()));
      if (clone != nullptr && clone->hasFnAttribute(kClone) && is_called_by_other_files(*clone) &&
          is_called_by_other_files(*alias)) {
        export_like(*GlobalAlias::create(alias->getName() + kCloneSuffix, clone), *alias);
      }
    }
  }

  void make_table() {
    SmallVector<Constant*> entries;
    for (const auto& [original, clone] : clones_) {
      if (pointed_to_.contains(original)) entries.append({original, clone});
    }
    if (entries.empty()) return;
    auto* const type = ArrayType::get(entries.front()->getType(), entries.size());
    appendToCompilerUsed(module_,
                         new GlobalVariable(module_, type, true, GlobalValue::InternalLinkage,
                                            ConstantArray::get(type, entries), kTable));
  }

  Module& module_;
  SmallVector<Function*> originals_;
  SmallPtrSet<Function*, 32> pointed_to_;
  MapVector<Function*, Function*> clones_;
  SmallVector<Function*> pending_;              // clones that still call originals
  SmallPtrSet<FunctionType*, 8> called_types_;  // through pointers
  bool is_unasked_ = false;
};

}  // namespace

void clone_functions(Module& module, bool clones_all) { Cloner(module).run(clones_all); }

}  // namespace libtm::compiler
