// Loads, stores and copies in a clone.
#pragma once

#include "steps.hpp"

namespace libtm::compiler {

// Which accesses need no barrier. It is decided before any is rewritten.
class Privacy {
 public:
  explicit Privacy(Function& clone);

  // Whether only this attempt can reach the memory, and a rollback does away with it.
  bool is_own(const Instruction& access, const Value* address) const;
  // That, or it never changes.
  bool is_stable(const Instruction& access, const Value* address) const;

 private:
  void add_fresh_accesses(const CallBase& allocation);

  DenseSet<std::pair<const Instruction*, const Value*>> fresh_;  // an access and its address
};

// `is_inline`: it pays to have the fast path in place.
void rewrite_load(LoadInst& load, bool is_inline);
void rewrite_store(StoreInst& store);

void copy_bytes(IRBuilder<>& builder, Value* to, bool is_to_shared, Value* from,
                bool is_from_shared, Value* size);

// ---- reductions.cpp ----

// `*address = *address op operand`, with no other use of either value.
struct Reduction {
  StoreInst* store;
  LoadInst* load;
  Instruction* operation;
  int op;            // TM_ADD and so on
  unsigned operand;  // which of the operation's
};

std::optional<Reduction> find_reduction(StoreInst& store);
void rewrite_reduction(const Reduction& reduction);

// A value of up to 8 bytes, as the runtime takes it.
Value* to_bits(IRBuilder<>& builder, Value* value);

}  // namespace libtm::compiler
