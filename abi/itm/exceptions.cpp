#include "exceptions.hpp"

#include <tm/access.h>
#include <unwind.h>

#include <algorithm>

#include "../shared/release.hpp"
#include "abi.hpp"
#include "api/foreign.hpp"

using namespace libtm::core;

namespace libtm::itm {

constinit CxxSymbol<ExceptionGlobals*()> exception_globals{"__cxa_get_globals"};

namespace {

// Like std::exception_ptr, it is returned in memory because copying it is not trivial.
struct Reference {
  explicit Reference(void* thrown) : object(thrown) {}
  Reference(const Reference& other) : Reference(other.object) {}
  void* object;
};

constinit CxxSymbol<void*(size_t)> allocate_exception{"__cxa_allocate_exception"};
constinit CxxSymbol<void(void*)> free_exception{"__cxa_free_exception"};
constinit CxxSymbol<void(void*, void*, void*)> throw_exception{"__cxa_throw"};
constinit CxxSymbol<void*(void*)> begin_catch{"__cxa_begin_catch"};
constinit CxxSymbol<void()> end_catch{"__cxa_end_catch"};
constinit CxxSymbol<Reference()> current_exception{"_ZSt17current_exceptionv"};
constinit CxxSymbol<void(Reference*, const Reference*)> copy_reference{
    "_ZNSt15__exception_ptr13exception_ptrC1ERKS0_"};
constinit CxxSymbol<void(Reference*)> destroy_reference{
    "_ZNSt15__exception_ptr13exception_ptrD1Ev"};

[[gnu::tls_model("initial-exec")]] constinit thread_local uintptr_t open_handlers = 0;
// The last one thrown, if it has no destructor.
[[gnu::tls_model("initial-exec")]] constinit thread_local void* trivial_exception = nullptr;

[[gnu::constructor]] void on_load() {
  look_up_together(exception_globals, allocate_exception, free_exception, throw_exception,
                   begin_catch, end_catch, current_exception, copy_reference, destroy_reference);
}

// Without the destructor, since the rollback has undone the construction.
void free_unconstructed(void* object) {
  if (object != nullptr) free_exception(object);
}

void drop_reference(void* object) {
  Reference reference(object);
  destroy_reference(&reference);
}

void close_handlers_above(void* count) {
  for (; open_handlers > bits_of(count); --open_handlers) end_catch();
}

void log_exceptions_in_flight() { tm_log_local(&exception_globals()->in_flight, sizeof(unsigned)); }

bool frees_exception(const Action& action) {
  return action.kind == Action::Kind::allocated && action.function == free_unconstructed;
}

bool keeps_exception(const Action& action) {
  return action.kind == Action::Kind::on_commit && action.function == drop_reference;
}

// The thrown object follows the unwinder's record of it.
void* object_of(void* exception) { return static_cast<_Unwind_Exception*>(exception) + 1; }

// Not own: a transaction_pure function or operator new has thrown it.
enum class Standing { not_own, own, own_and_kept };

Standing standing_of(const Transaction& tx, const void* object) {
  bool is_kept = false;
  for (size_t index = tx.actions.size(); index-- > 0;) {
    const Action& action = tx.actions[index];
    if (action.argument != object) continue;
    if (frees_exception(action)) return is_kept ? Standing::own_and_kept : Standing::own;
    is_kept = is_kept || keeps_exception(action);
  }
  return Standing::not_own;
}

// In an irrevocable transaction: leaves the object to the C++ runtime.
void let_go_of(Transaction& tx, void* object) {
  for (size_t index = tx.actions.size(); index-- > 0;) {
    Action& action = tx.actions[index];
    const bool is_allocation = frees_exception(action);
    if (action.argument != object || (!is_allocation && action.function != drop_reference))
      continue;
    if (keeps_exception(action)) drop_reference(object);
    action.kind = Action::Kind::spent;
    if (is_allocation) return;
  }
}

// A destructor is due at the end of the handler, and has no barriers. So the transaction becomes
// irrevocable for it, unless the program may still cancel.
void keep_caught_exception(Transaction& tx) {
  void* object = current_exception().object;
  if (object == nullptr) return;
  const Standing standing = standing_of(tx, object);
  if (standing != Standing::own) {
    libtm_private_add_action(tx, {Action::Kind::allocated, object, drop_reference});
  }
  tm_on_commit(drop_reference, object);
  const bool is_trivial = standing != Standing::not_own && object == trivial_exception;
  const bool never_cancels =
      tx.savepoints.empty() &&
      (tx.is_irrevocable() || (tx.flags & Transaction::kMayRunUninstrumented) != 0);
  if (is_trivial || !never_cancels) return;
  libtm_private_run_uninstrumented(tx);
  let_go_of(tx, object);
}

}  // namespace

void discard_on_rollback(const Transaction& tx, void* exception) {
  const auto discard = [](void* uncaught) {
    begin_catch(uncaught);
    end_catch();
  };
  if (exception == nullptr || tx.is_irrevocable()) return;
  if (standing_of(tx, object_of(exception)) == Standing::not_own) tm_on_abort(discard, exception);
}

void keep_until_outcome(const Transaction& tx, void* exception) {
  if (exception == nullptr || standing_of(tx, object_of(exception)) != Standing::own) return;
  const Reference thrown(object_of(exception));
  Reference kept(nullptr);
  copy_reference(&kept, &thrown);
  tm_on_commit(drop_reference, kept.object);
}

bool has_allocated_exception(const Transaction& tx) {
  return std::any_of(tx.actions.begin(), tx.actions.end(), frees_exception);
}

ITM_API void* _ITM_cxa_allocate_exception(size_t size) {
  Transaction& tx = Transaction::from(tm_current);
  if (!tx.backend().writes_in_place)
    libtm_private_run_alone(tx);  // the C++ runtime reads it plainly
  log_exceptions_in_flight();
  return abi::allocate_undoably(size, free_unconstructed, [&] { return allocate_exception(size); });
}

// Its constructor threw. A rollback frees it already.
ITM_API void _ITM_cxa_free_exception(void* object) { tm_on_commit(free_unconstructed, object); }

ITM_API void _ITM_cxa_throw(void* object, void* type, void* destructor) {
  trivial_exception = destructor == nullptr ? object : nullptr;
  throw_exception(object, type, destructor);
}

ITM_API void* _ITM_cxa_begin_catch(void* exception) {
  void* object = begin_catch(exception);
  log_exceptions_in_flight();
  tm_on_abort(close_handlers_above, reinterpret_cast<void*>(open_handlers++));
  keep_caught_exception(Transaction::from(tm_current));
  return object;
}

// Code that has become irrevocable may end a handler without this call, but is never rolled back.
ITM_API void _ITM_cxa_end_catch() {
  --open_handlers;
  end_catch();
}

}  // namespace libtm::itm
