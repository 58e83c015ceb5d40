// Calls through pointers.
#include "../shared/clone_tables.hpp"
#include "abi.hpp"
#include "api/foreign.hpp"

using namespace libtm::abi;
using namespace libtm::core;

ITM_API void _ITM_registerTMCloneTable(const TableEntry* table, size_t count) {
  set_table(table, count);
}

ITM_API void _ITM_deregisterTMCloneTable(const TableEntry* table) { set_table(table, 0); }

ITM_API void* _ITM_getTMCloneOrIrrevocable(void* function) {
  if (void* clone = find_clone(function)) return clone;
  libtm_private_run_uninstrumented(Transaction::from(tm_current));
  return function;
}

ITM_API void* _ITM_getTMCloneSafe(void* function) {
  if (void* clone = find_clone(function)) return clone;
  libtm_private_misuse(
      "a transaction_safe pointer leads to a function that has no transactional clone; declare "
      "the function transaction_safe and compile it with -fgnu-tm");
}
