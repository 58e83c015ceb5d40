/* The functions and the thread record behind the macros of <tm/tm.h>. This header defines none of
 * the TM_BEGIN family, so that ports whose programs define those names can include it. */
#ifndef LIBTM_RUNTIME_H
#define LIBTM_RUNTIME_H

#include <stddef.h>
#include <stdint.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__ || __SIZEOF_POINTER__ != 8
#error "libtm needs a little-endian 64-bit target: x86-64, AArch64 or ppc64le"
#endif

#if __has_attribute(noplt)
#define TM_API __attribute__((visibility("default"), noplt))
#else
#define TM_API __attribute__((visibility("default")))
#endif
#define TM_INLINE static inline __attribute__((always_inline, unused))

/* Tells the compiler plug-in of <tm/atomic.h> about a function. */
#ifdef __LIBTM_PLUGIN__
#define TM_MARK_(what) __attribute__((annotate("libtm." what)))
#else
#define TM_MARK_(what)
#endif
/* An inline function that works on the thread's record, and so must not be instrumented. */
#define TM_INLINE_ACCESS_ TM_MARK_("pure") TM_INLINE

#ifdef __cplusplus
extern "C" {
#endif

/* ---- For programs ---- */

/* memcpy from, and to, shared memory: any size, any alignment. */
TM_API void tm_read_bytes(void* private_to, const void* shared_from, size_t size);
TM_API void tm_write_bytes(void* shared_to, const void* private_from, size_t size);

/* Calls action(argument) after the outermost transaction commits, in the order of registration.
 * Those of different transactions may overlap, or run in any order. The action may run
 * transactions. Outside a transaction it is called at once. */
TM_API void tm_on_commit(void (*action)(void*), void* argument);

/* The same, but such actions of all threads run one at a time, in the order in which their
 * transactions took effect. Each runs on its own thread, before its transaction's other actions. */
TM_API void tm_on_commit_in_order(void (*action)(void*), void* argument);

/* Calls action(argument) if this attempt rolls back, latest registration first. The action must
 * not use transactions. Outside a transaction it is never called. */
TM_API void tm_on_abort(void (*action)(void*), void* argument);

/* For memory that this transaction may have accessed and that ceases to exist before it ends, as
 * by a plain free: libtm will not touch the bytes again. It never rolls back. */
TM_API void tm_forget(const volatile void* address, size_t size);

/* The engine in use, spelled as in TM_ALGO. */
TM_API const char* tm_engine_name(void);

/* A process total, exited threads included: "commits", "aborts" or any name that TM_STATS=json
 * reports. An unknown name gives 0. */
TM_API uint64_t tm_stat(const char* name);

/* Nonzero inside a transaction. */
TM_API int tm_in_transaction(void);

/* ---- Behind the macros. The layout is part of the ABI: fields are only ever appended. ---- */

typedef struct tm_log {
  char* next;
  char* end;
  char* first;
} tm_log;

typedef struct tm_undo_entry {
  void* address;
  uint64_t bits;
  size_t size;
} tm_undo_entry;

typedef struct tm_queued_reduction {
  void* address;
  uint64_t operand;
  unsigned kind;
} tm_queued_reduction;

/* The paths of <tm/access.h> that the library currently allows. 2 is retired. */
enum {
  TM_PATH_PLAIN_READ = 1,        /* nobody else writes: a read is a load */
  TM_PATH_PLAIN_WRITE = 4,       /* nobody else reads: log the old value and store */
  TM_PATH_LOCAL_WRITE = 8,       /* the same, for TM_LOCAL_WRITE */
  TM_PATH_QUEUED_REDUCTION = 16, /* log an integer reduction for the commit */
  TM_PATH_DOUBLE_SUM = 32,       /* the same for a sum of doubles, through `sums` */
  TM_PATH_FLOAT_SUM = 64,
  TM_PATH_SPLIT = 128,         /* log the old value of the thread's copy, and reduce that */
  TM_PATH_VERSIONED_READ = 256 /* check the stripe's lock word against the snapshot, and log it */
};

/* A lock word holds its owner's number above this many bits of version. */
enum { TM_VERSION_BITS = 48 };

/* For tm_stripe_of. A region fills the default table once. The step is whole cache lines of it, and
 * keeps arenas far apart whether they lie 1, 2, 16 or 64 regions from each other. */
enum { TM_REGION_SHIFT = 17, TM_REGION_STEP = 4753 * 8 };

typedef struct tm_thread tm_thread;
enum { TM_KIND_SHIFT = 56, TM_BLOCK_SHIFT = 12, TM_SUM_SLOTS = 2048 };

/* A split array, as one thread sees it. */
typedef struct tm_window {
  uintptr_t key; /* its address, plus the kind of its reductions above TM_KIND_SHIFT */
  uintptr_t bytes;
  const uintptr_t* distances; /* from each block of the array to the thread's copy of it, or 0 */
  const uintptr_t* exact_distances; /* see tm_try_add_exactly; or null */
  const struct tm_window* next;
  /* For a block without a distance. It never rolls back, and returns 0 if it has done nothing. */
  int (*try_reduce)(tm_thread* self, void* shadow, void* address, uint64_t operand, int is_free);
  void* shadow;
  /* The same for a free thread and a row within the array. Returns how many elements, from the
   * first, it has reduced. */
  size_t (*try_reduce_row)(tm_thread* self, void* shadow, void* to, const void* from, size_t count);
} tm_window;

struct tm_thread {
  void* checkpoint; /* where tm_begin saves registers; null until the thread is registered */
  uint32_t paths;
  uint32_t stripe_shift;
  /* Each takes a naturally aligned location of 1, 2, 4 or 8 bytes. */
  uint64_t (*read)(tm_thread* self, const void* address, size_t size);
  void (*write)(tm_thread* self, void* address, uint64_t bits, size_t size);
  /* Takes any alignment; `kind` comes from tm_reduction_kind. */
  void (*reduce)(tm_thread* self, void* address, uint64_t operand, unsigned kind);
  uint64_t snapshot;
  uint64_t* stripes;
  uint64_t stripe_mask;
  uint64_t written_in_place;  /* a lock word's owner bits when memory holds this thread's writes */
  tm_log read_log;            /* of uint64_t*: the stripes read */
  tm_log undo_log;            /* of tm_undo_entry */
  tm_log reduction_log;       /* of tm_queued_reduction */
  uintptr_t stack_top;        /* where the frame of the outermost begin ends */
  tm_queued_reduction** sums; /* by tm_sum_slot, each pending sum's entry in reduction_log */
  const tm_window* windows;   /* a list */
  /* The first window once more. free_bytes is 0 unless the thread may change its copies with no
   * log. */
  uintptr_t free_key;
  uintptr_t free_bytes;
  const uintptr_t* free_distances;
  uint32_t is_reducing;
};

/* Never null: an unregistered thread points at a shared record whose entry points register it. */
extern __attribute__((visibility("default"),
                      tls_model("initial-exec"))) __thread tm_thread* tm_current;

enum {
  TM_FLAG_READ_ONLY = 1,
  TM_FLAG_ORDERED = 2,
  TM_FLAG_CANCELLABLE = 4,
  TM_FLAG_DESTRUCTORS = 1 << 9 /* no rollback may jump over the caller */
};
enum { TM_CANCELLED = 0, TM_STARTED = 1, TM_RESTARTED = 2 };
enum { TM_NO_ID = -1 };

TM_API void tm_startup(long threads);
TM_API void tm_shutdown(void);
TM_API tm_thread* tm_thread_enter(long id);
TM_API void tm_thread_exit(void);

/* Returns TM_STARTED, and again after every rollback. `site` is a string that outlives the run. */
TM_API int tm_begin(tm_thread* self, unsigned flags, uint64_t position, const char* site)
    __attribute__((returns_twice));
/* The same, told where the stack frame of its caller ends. The locals of inlined functions lie in
 * that frame. */
TM_API int tm_begin_in_frame(tm_thread* self, unsigned flags, uint64_t position, const char* site,
                             void* frame_end) __attribute__((returns_twice));
TM_API void tm_end(tm_thread* self);
TM_API void tm_restart(void) __attribute__((noreturn));
TM_API void tm_cancel(void) __attribute__((noreturn));
TM_API void tm_cancel_or_end(void); /* the latter if it has become irrevocable */
TM_API void tm_irrevocable(void);
TM_API void tm_quiesce(void);
TM_API void tm_order_reset(uint64_t first);
TM_API void* tm_malloc(size_t size) __attribute__((malloc, alloc_size(1)));
TM_API void tm_free(void* block);

/* free(), put off until no running transaction can still read the block. Never undone. */
TM_API void tm_retire(void* block);

/* Tells TM_CHECK that a block which this transaction got from malloc or new is meant to outlast a
 * rollback. */
TM_API void tm_check_keep(const void* block);

/* For an object that this attempt has constructed: calls destroy(object) if it rolls back. That may
 * use shared data, and all that it does through libtm is discarded with the attempt. */
TM_API void tm_destroy_on_abort(void (*destroy)(void*), void* object);

/* Takes back the latest tm_destroy_on_abort of the object. */
TM_API void tm_keep_on_abort(void* object);

/* Calls destroy(object) after the commit, once no transaction can still read the object. One wait
 * serves all of a transaction's. Outside a transaction it waits and calls at once. */
TM_API void tm_destroy_on_commit(void (*destroy)(void*), void* object);

/* A part of an object that is destroyed some time after it is unlinked. */
typedef struct tm_retiree {
  void (*destroy)(struct tm_retiree*); /* frees it too, and does not throw */
  struct tm_retiree* next;             /* the library's */
} tm_retiree;

/* tm_destroy_on_commit that does not wait: some thread calls `destroy` later, outside any
 * transaction. `bytes` is about what that gives back. */
TM_API void tm_retire_on_commit(tm_retiree* retiree, size_t bytes);

/* Destroys those that the calling thread or none holds, if no transaction can still read them. It
 * does nothing inside a transaction. */
TM_API void tm_destroy_retirees(void);

/* Waits until all that were retired are destroyed, unless the process is exiting. */
TM_API void tm_before_unloading(void);

/* For the heap data of an object that ceases to exist: calls `destroy` as soon as the calling
 * thread has no attempt open, whatever becomes of that. It never rolls back. */
TM_API void tm_abandon(tm_retiree* contents);

/* TM_MALLOC for a power of two as the alignment. */
TM_API void* tm_malloc_aligned(size_t size, size_t alignment)
    __attribute__((malloc, alloc_size(1)));

/* Restores the present contents of thread-private bytes if the transaction rolls back. */
TM_API void tm_log_local(void* address, size_t size);

TM_INLINE_ACCESS_ tm_thread* tm_registered_thread(void) {
  tm_thread* self = tm_current;
  return __builtin_expect(!self->checkpoint, 0) ? tm_thread_enter(TM_NO_ID) : self;
}

/* The commit may roll back, so the compiler must not start on the code after it. Without the
 * barrier, GCC's scheduler for AArch64 steps a loop's counter first, and a rerun steps it again. */
TM_INLINE void tm_end_before_what_follows(tm_thread* self) {
  tm_end(self);
  __asm__ __volatile__("" : : : "memory");
}

#ifdef __cplusplus
}
#endif

#define TM_QUOTE_(text) #text
#define TM_QUOTE_VALUE_(macro) TM_QUOTE_(macro)
#define TM_SITE_ __FILE__ ":" TM_QUOTE_VALUE_(__LINE__)
#define TM_BEGIN_BY_(self, flags, position) \
  tm_begin_in_frame(self, flags, position, TM_SITE_, __builtin_dwarf_cfa())

#endif
