// Reads what the macros of <tm/block.h> have left in the code.
#include <llvm/IR/CFG.h>
#include <llvm/IR/InstIterator.h>
#include <tm/block.h>

#include "steps.hpp"

namespace libtm::compiler {
namespace {

StringRef text_in(const Value* value) {
  const auto* global = dyn_cast<GlobalVariable>(value->stripPointerCasts());
  if (global == nullptr || !global->hasInitializer()) return {};
  const auto* bytes = dyn_cast<ConstantDataArray>(global->getInitializer());
  return bytes != nullptr && bytes->isCString() ? bytes->getAsCString() : StringRef();
}

AllocaInst* variable_initialised_by(CallBase& call) {
  auto* const store = call.hasOneUse() ? dyn_cast<StoreInst>(call.user_back()) : nullptr;
  return store != nullptr ? dyn_cast<AllocaInst>(store->getPointerOperand()) : nullptr;
}

bool is_only_used_by_loops(const Function& function) {
  return (function.hasLocalLinkage() || function.hasLinkOnceLinkage()) &&
         all_of(function.users(), [](const User* user) {
           const auto* call = dyn_cast<CallBase>(user);
           return call != nullptr &&
                  (callee_name(*call) == "tm_parallel_for" ||
                   call->getFunction()->getName().starts_with("_ZN5libtm6detail10Iterations"));
         });
}

// Beside what outlining has added.
bool calls_only(const Function& function, const CallBase& run) {
  return all_of(instructions(function), [&](const Instruction& instruction) {
    const StringRef callee = callee_name(instruction);
    return !isa<CallBase>(instruction) || &instruction == &run || callee.starts_with("llvm.") ||
           is_contained({"_Unwind_Resume_or_Rethrow", "abort", "__clang_call_terminate"}, callee);
  });
}

}  // namespace

// The annotations go, since they would keep their functions alive.
void find_marked_functions(Module& module) {
  GlobalVariable* const annotations = module.getNamedGlobal("llvm.global.annotations");
  if (annotations == nullptr) return;
  SmallVector<Constant*> others;
  SmallVector<Function*> marked;
  for (Value* entry : annotations->getInitializer()->operand_values()) {
    auto* const fields = cast<Constant>(entry);
    auto* const function = dyn_cast<Function>(fields->getOperand(0)->stripPointerCastsAndAliases());
    const StringRef mark = text_in(fields->getOperand(1));
    if (mark != kPure && mark != kCallable && mark != kUnsafe) {
      others.push_back(fields);
    } else if (function != nullptr) {
      function->addFnAttr(mark);
      marked.push_back(function);
    }
  }
  if (!others.empty()) {
    auto* const type = ArrayType::get(others.front()->getType(), others.size());
    auto* const rest = new GlobalVariable(module, type, false, annotations->getLinkage(),
                                          ConstantArray::get(type, others));
    rest->setSection(annotations->getSection());
    rest->takeName(annotations);
  }
  annotations->eraseFromParent();
  for (const Function* function : marked) function->removeDeadConstantUsers();
}

// Clang emits statements in the order of the source.
std::optional<Region> find_region(Function& function) {
  for (BasicBlock& block : function) {
    for (Instruction& instruction : block) {
      const StringRef name = callee_name(instruction);
      if (name != "tm_enter_block" && name != "tm_enter_private") continue;
      auto& enter = cast<CallBase>(instruction);
      AllocaInst* const guard = variable_initialised_by(enter);
      const StringRef site = text_in(enter.getArgOperand(0));
      if (guard != nullptr && !site.empty())
        return Region{&enter, guard, site, name == "tm_enter_private"};
    }
  }
  return std::nullopt;
}

void find_continues(Module& module) {
  Function* const marker = module.getFunction("tm_block_body_ends");
  if (marker == nullptr) return;
  for (User* user : make_early_inc_range(marker->users())) {
    auto& call = *cast<CallInst>(user);
    if (call.getParent()->hasNPredecessorsOrMore(2)) {
      report_error(call, text_in(call.getArgOperand(0)),
                   "in C, continue cannot leave TM_ATOMIC or TM_PRIVATE; use goto");
    }
    call.eraseFromParent();
  }
}

void find_loop_bodies(Module& module) {
  for (GlobalVariable& global : module.globals()) {
    if (as_block(&global) == nullptr || !global.hasOneUse()) continue;
    const auto& run = *cast<CallBase>(global.user_back());
    if (is_only_used_by_loops(*run.getFunction()) && calls_only(*run.getFunction(), run)) {
      set_field(global, kPropertiesField,
                ConstantInt::get(Type::getInt32Ty(module.getContext()), TM_BLOCK_IS_LOOP_BODY));
    }
  }
}

}  // namespace libtm::compiler
