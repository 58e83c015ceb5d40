// Tells the runtime what each block may do, and which clones the module has.
#include <llvm/IR/InstIterator.h>
#include <llvm/Transforms/Utils/ModuleUtils.h>
#include <tm/block.h>

#include "steps.hpp"

namespace libtm::compiler {
namespace {

const Function* clone_called_by(Instruction& instruction) {
  auto* const call = dyn_cast<CallBase>(&instruction);
  if (call == nullptr) return nullptr;
  const GlobalVariable* block =
      callee_name(*call) == "tm_run_block" ? as_block(call->getArgOperand(0)) : nullptr;
  return block != nullptr ? function_in(*block, kInstrumentedField)
                          : dyn_cast<Function>(call->getCalledOperand());
}

void add_those_of_callees(Module& module, Properties& properties) {
  DenseMap<const Function*, SmallVector<const Function*>> callers;
  SmallVector<const Function*> changed;
  for (Function& function : module) {
    if (!properties.contains(&function)) continue;
    changed.push_back(&function);
    for (Instruction& instruction : instructions(function))
      callers[clone_called_by(instruction)].push_back(&function);
  }
  while (!changed.empty()) {
    const Function* const callee = changed.pop_back_val();
    for (const Function* caller : callers[callee]) {
      const unsigned both = properties[caller] | properties[callee];
      if (std::exchange(properties[caller], both) != both) changed.push_back(caller);
    }
  }
}

Function* function_that_calls(Module& module, StringRef callee, ArrayRef<Value*> arguments) {
  IRBuilder<> builder(module.getContext());
  Function* const function =
      Function::Create(FunctionType::get(builder.getVoidTy(), false), GlobalValue::InternalLinkage,
                       "libtm." + callee, module);
  builder.SetInsertPoint(BasicBlock::Create(module.getContext(), "", function));
  call_runtime(builder, callee, builder.getVoidTy(), arguments);
  builder.CreateRetVoid();
  return function;
}

void register_module(Module& module, const Properties& properties) {
  constexpr int kAfterLibtm = 102;  // and before nearly all of the program's
  IRBuilder<> builder(module.getContext());
  GlobalVariable* const table = module.getNamedGlobal(kTable);
  Value* start = ConstantPointerNull::get(builder.getPtrTy());
  unsigned entries = 0;
  unsigned hidden = 0;
  if (table != nullptr) {
    start = table;
    entries = table->getInitializer()->getNumOperands() / 2;
    for (const Value* function : table->getInitializer()->operand_values())
      hidden |= properties.lookup(dyn_cast<Function>(function));
    appendToGlobalDtors(module, function_that_calls(module, "tm_llvm_deregister", start),
                        kAfterLibtm);
  }
  appendToGlobalCtors(
      module,
      function_that_calls(module, "tm_llvm_register",
                          {start, builder.getInt64(entries), builder.getInt32(hidden)}),
      kAfterLibtm);
}

}  // namespace

void summarise(Module& module, Properties properties) {
  add_those_of_callees(module, properties);
  for (GlobalVariable& global : module.globals()) {
    if (as_block(&global) == nullptr) continue;
    const auto* known =
        cast<ConstantInt>(global.getInitializer()->getAggregateElement(kPropertiesField));
    const unsigned found =
        known->getZExtValue() | properties.lookup(function_in(global, kInstrumentedField));
    set_field(global, kPropertiesField,
              ConstantInt::get(Type::getInt32Ty(module.getContext()), found));
  }
  register_module(module, properties);
}

}  // namespace libtm::compiler
