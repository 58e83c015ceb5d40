// Memory that needs no barrier: the clone's own frame, constants, and a block that it has allocated
// and not yet shown to other code.
#include <llvm/Analysis/CFG.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>

#include "accesses.hpp"
#include "library.hpp"

namespace libtm::compiler {
namespace {

bool is_thread_record_pointer(const Value* address) {
  if (const auto* local = dyn_cast<IntrinsicInst>(address);
      local != nullptr && local->getIntrinsicID() == Intrinsic::threadlocal_address) {
    address = local->getArgOperand(0);
  }
  return isa<GlobalVariable>(address) && address->getName() == "tm_current";
}

bool is_own_object(const Value* object) {
  if (const auto* argument = dyn_cast<Argument>(object)) {
    return argument->hasByValAttr() ||
           argument->getParent()->getAttributes().hasParamAttr(argument->getArgNo(), kContext);
  }
  if (const auto* load = dyn_cast<LoadInst>(object))
    return is_thread_record_pointer(load->getPointerOperand());
  return isa<AllocaInst, ConstantPointerNull>(object) || is_thread_record_pointer(object);
}

bool is_constant_object(const Value* object) {
  if (const auto* global = dyn_cast<GlobalVariable>(object)) return global->isConstant();
  const auto* load = dyn_cast<LoadInst>(object);
  const MDNode* type = load != nullptr ? load->getMetadata(LLVMContext::MD_tbaa) : nullptr;
  return type != nullptr && type->isTBAAVtableAccess();
}

bool all_objects_are(const Value* address, bool (*predicate)(const Value*)) {
  SmallVector<const Value*> objects;
  getUnderlyingObjects(address, objects, nullptr, 0);
  return all_of(objects, predicate);
}

bool is_allocation(const Instruction& instruction) {
  const StringRef name = callee_name(instruction);
  return name == "malloc" || name == "calloc" || name == "tm_malloc" ||
         (!name.empty() && rule_for(name).handling == Handling::allocates);
}

bool only_accesses(const Use& use) {
  const User* const user = use.getUser();
  return isa<LoadInst, MemIntrinsic>(user) ||
         (isa<StoreInst>(user) && use.getOperandNo() == StoreInst::getPointerOperandIndex());
}

}  // namespace

Privacy::Privacy(Function& clone) {
  if (clone.callsFunctionThatReturnsTwice())
    return;  // a TM_CANCEL may keep a block, and undo a store
  for (const Instruction& instruction : instructions(clone)) {
    if (is_allocation(instruction)) add_fresh_accesses(cast<CallBase>(instruction));
  }
}

// Once the address has escaped, a barrier may write to the block, and its engine may buffer that.
void Privacy::add_fresh_accesses(const CallBase& allocation) {
  SmallVector<const Use*> accesses;
  SmallVector<const Instruction*> escapes;
  SmallVector<const Value*> addresses{&allocation};
  while (!addresses.empty()) {
    for (const Use& use : addresses.pop_back_val()->uses()) {
      const auto* user = cast<Instruction>(use.getUser());
      if (isa<GetElementPtrInst>(user)) {
        addresses.push_back(user);
      } else if (only_accesses(use)) {
        accesses.push_back(&use);
      } else if (!isa<ICmpInst>(user)) {
        escapes.push_back(user);
      }
    }
  }
  // A path through the allocation leads to another block's accesses.
  SmallPtrSet<BasicBlock*, 1> again{const_cast<BasicBlock*>(allocation.getParent())};
  for (const Use* use : accesses) {
    const auto* access = cast<Instruction>(use->getUser());
    const auto may_come_first = [&](const Instruction* escape) {
      if (access->getParent() == allocation.getParent())
        return escape->getParent() == access->getParent() && escape->comesBefore(access);
      return escape->getParent() == allocation.getParent() ||
             isPotentiallyReachable(escape, access, &again);
    };
    if (none_of(escapes, may_come_first)) fresh_.insert({access, use->get()});
  }
}

bool Privacy::is_own(const Instruction& access, const Value* address) const {
  return fresh_.contains({&access, address}) || all_objects_are(address, is_own_object);
}

bool Privacy::is_stable(const Instruction& access, const Value* address) const {
  const auto is_either = [](const Value* object) {
    return is_own_object(object) || is_constant_object(object);
  };
  return fresh_.contains({&access, address}) || all_objects_are(address, is_either);
}

}  // namespace libtm::compiler
