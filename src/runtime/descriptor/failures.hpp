// The ways out of an attempt that cannot go on.
#pragma once

#include <type_traits>

#include "runtime/descriptor/hooks.hpp"

namespace libtm::core {

// Undoes the calling thread's transaction, if any, prints the message and aborts.
[[noreturn, gnu::format(printf, 1, 2)]] void misuse(const char* format, ...);

// Runs the calling thread's transaction again alone, where it needs less.
[[noreturn]] void out_of_log_memory();

inline void restart_if_killed(Transaction& tx) {
  if (tx.shared.alarm.is_raised()) [[unlikely]]
    restart(tx, Cause::killed);
}

inline void undo_writes(Transaction& tx) {
  undo_all(tx.undo(), tx.start.checkpoint.stack_pointer);
  tx.indexes.undo.truncate(0);
}

// ---- Logs and sets of a running attempt ----

// Call it before a step that must be logged once it is taken, such as taking a lock.
void make_room(auto&& log) {
  if (!log.try_make_room()) [[unlikely]]
    out_of_log_memory();
}

template <class AnyLog>
void append(AnyLog&& log, const typename std::decay_t<AnyLog>::value_type& entry) {
  make_room(log);
  log.push_into_room(entry);
}

inline Update& entry_for(UpdateSet& set, uintptr_t word) {
  make_room(set);
  return set.find_or_add(word);
}

void write_slowly_to(UpdateSet& set, void* address, uint64_t bits, size_t size);

[[gnu::always_inline]] inline void write_to(UpdateSet& set, void* address, uint64_t bits,
                                            size_t size) {
  if (!set.try_write_quickly(address, bits, size)) [[unlikely]]
    write_slowly_to(set, address, bits, size);
}

}  // namespace libtm::core
