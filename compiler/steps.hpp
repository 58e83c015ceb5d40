// The plug-in's steps, and the marks by which the later ones know what the earlier have made.
//
// Before the optimiser runs, each block is moved to a function of its own, so that no access can
// cross its edges, and all that it calls is cloned. The optimiser then treats clones like other
// code, except that it may not speculate their loads. After inlining, their accesses and calls are
// rewritten to go through libtm.
#pragma once

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>

#include <optional>
#include <string>

namespace libtm::compiler {

using namespace llvm;

// Attributes of functions.
inline constexpr StringLiteral kPure = "libtm.pure";
inline constexpr StringLiteral kCallable = "libtm.callable";
inline constexpr StringLiteral kUnsafe = "libtm.unsafe";  // GCC's transaction_unsafe
inline constexpr StringLiteral kClone = "libtm.clone";
inline constexpr StringLiteral kUnasked =
    "libtm.unasked";  // a clone that no block is known to need
inline constexpr StringLiteral kSpeculatesNoLoads = "libtm.speculates-no-loads";
// Of a call of std::atomic by libtm's own C++, which knows what it does.
inline constexpr StringLiteral kOwnAtomic = "libtm.own-atomic";
// Of a block's first parameter, which points to memory of its own thread.
inline constexpr StringLiteral kContext = "libtm.context";
// Of a global tm_block.
inline constexpr StringLiteral kBlock = "libtm.block";
enum BlockField { kSiteField, kPlainField, kInstrumentedField, kPropertiesField, kOwnersField };

// The module's pairs of a function and its clone, and what ends the name of a clone.
inline constexpr StringLiteral kTable = "libtm.clones";
inline constexpr StringLiteral kCloneSuffix = ".tm";

// ---- find.cpp ----

// A TM_ATOMIC or TM_PRIVATE statement.
struct Region {
  CallBase* enter;
  AllocaInst* guard;  // the variable whose cleanup leaves it
  StringRef site;
  bool is_private;
};

// Turns TM_PURE and TM_CALLABLE into attributes.
void find_marked_functions(Module& module);

// The first that is in no other.
std::optional<Region> find_region(Function& function);

// Reports each `continue` that leaves a block in C.
void find_continues(Module& module);

// After outlining: gives TM_BLOCK_IS_LOOP_BODY to the blocks that have it.
void find_loop_bodies(Module& module);

// ---- outline.cpp ----

void outline_regions(Module& module);

// ---- clone.cpp ----

// `clones_all`: as if every function were TM_CALLABLE.
void clone_functions(Module& module, bool clones_all);

// ---- rewrite.cpp, for calls; accesses.cpp and reductions.cpp; summarise.cpp ----

// The TM_BLOCK_* properties of each clone's own code.
using Properties = DenseMap<const Function*, unsigned>;

Properties rewrite_clones(Module& module);

// Completes each tm_block, and registers the module.
void summarise(Module& module, Properties properties);

// ---- report.cpp ----

void report_error(const Instruction& at, StringRef site, const Twine& message);

// "file:line", in the program's own source where that is known.
std::string place_of(const Instruction& instruction);
bool is_in_own_source(const Instruction& instruction);

std::string name_for_people(StringRef symbol);

void report_irrevocable(const Instruction& at, const Twine& message);

// ---- For all ----

// A function of the runtime, declared to fit the arguments.
inline FunctionCallee declare(Module& module, const Twine& name, Type* result,
                              ArrayRef<Value*> arguments) {
  SmallVector<Type*> parameters;
  for (const Value* argument : arguments) parameters.push_back(argument->getType());
  FunctionCallee callee =
      module.getOrInsertFunction(name.str(), FunctionType::get(result, parameters, false));
  if (auto* function = dyn_cast<Function>(callee.getCallee()); function && function->empty())
    function->addFnAttr(Attribute::NonLazyBind);
  return callee;
}

inline CallInst* call_runtime(IRBuilder<>& builder, const Twine& name, Type* result,
                              ArrayRef<Value*> arguments) {
  Module& module = *builder.GetInsertBlock()->getModule();
  return builder.CreateCall(declare(module, name, result, arguments), arguments);
}

// The new call has the old one's type, and unwinds to the same place.
inline CallBase* replace_call(CallBase& old, FunctionCallee callee, ArrayRef<Value*> arguments) {
  IRBuilder<> builder(&old);
  CallBase* call = nullptr;
  if (auto* invoke = dyn_cast<InvokeInst>(&old)) {
    call =
        builder.CreateInvoke(callee, invoke->getNormalDest(), invoke->getUnwindDest(), arguments);
  } else {
    call = builder.CreateCall(callee, arguments);
  }
  if (!old.use_empty()) old.replaceAllUsesWith(call);
  old.eraseFromParent();
  return call;
}

inline AllocaInst* add_local(Function& function, Type* type) {
  return IRBuilder<>(&function.getEntryBlock(), function.getEntryBlock().begin())
      .CreateAlloca(type);
}

// The mark of an atomic load or store in libtm's own C++, which may stay as it is.
inline SyncScope::ID pure_scope(Module& module) {
  return module.getContext().getOrInsertSyncScopeID(kPure);
}

inline void set_scope(Instruction& atomic, SyncScope::ID scope) {
  if (auto* load = dyn_cast<LoadInst>(&atomic)) load->setSyncScopeID(scope);
  if (auto* store = dyn_cast<StoreInst>(&atomic)) store->setSyncScopeID(scope);
}

inline void set_field(GlobalVariable& block, BlockField field, Constant* value) {
  SmallVector<Constant*> fields;
  for (unsigned i = 0; i <= kOwnersField; ++i)
    fields.push_back(i == field ? value : block.getInitializer()->getAggregateElement(i));
  block.setInitializer(ConstantStruct::getAnon(fields));
}

inline Function* function_in(const GlobalVariable& block, BlockField field) {
  return dyn_cast<Function>(block.getInitializer()->getAggregateElement(field));
}

inline GlobalVariable* as_block(Value* value) {
  auto* const global = dyn_cast<GlobalVariable>(value);
  return global != nullptr && global->hasAttribute(kBlock) ? global : nullptr;
}

inline StringRef callee_name(const Instruction& instruction) {
  const auto* call = dyn_cast<CallBase>(&instruction);
  const auto* callee = call != nullptr ? dyn_cast<Function>(call->getCalledOperand()) : nullptr;
  return callee != nullptr ? callee->getName() : StringRef();
}

}  // namespace libtm::compiler
