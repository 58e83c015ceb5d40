/* Objects: data that a transaction opens once and then uses with plain code. Included by
 * <tm/tm.h>. */
#ifndef LIBTM_OBJECT_H
#define LIBTM_OBJECT_H

#include "runtime.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct tm_object tm_object;

/* Zeroed, and aligned as from malloc. Undone on rollback. Null without memory. */
TM_API tm_object* tm_object_new(size_t size);

/* Its bytes in this transaction's snapshot, until that ends or opens the object for writing. */
TM_API const void* tm_open_read(tm_object* object);

/* A private copy, which becomes the object at the commit. Null without memory. Open it again
 * inside an inner TM_TRY, so that a cancel can undo what is written there. */
TM_API void* tm_open_write(tm_object* object);

/* As TM_FREE. */
TM_API void tm_object_free(tm_object* object);

typedef struct tm_swap {
  tm_object* object;
  const void* expected; /* each as large as the object */
  const void* desired;
} tm_swap;

/* Shavit and Touitou's static transaction. If every object holds its expected bytes, all get their
 * desired ones at once, and the result is 1. Otherwise none changes, and it is 0, or -1 without
 * memory. It is a transaction, or a part of the caller's; under fstm it is lock-free. */
TM_API int tm_compare_and_swap(const tm_swap* swaps, size_t count);

/* ---- Behind those, and behind libtm::var: a value is a slot that leads to its latest version.
 * A version never changes once it is committed. ---- */

/* The value follows it. */
typedef struct tm_version {
  tm_retiree retiree;
  size_t bytes; /* about what the value takes */
  /* The library's; they start as 0, or `users` as TM_VERSION_COUNTED. */
  uint64_t attempt;
  size_t action;
  uint64_t users;
  uint64_t born;
  uint64_t died;
} tm_version;

/* A counted version comes from malloc, and its last user destroys it at once, where others wait in
 * a batch. Its `destroy` ends with tm_free_version. */
enum { TM_VERSION_COUNTED = 3 };
TM_API void tm_free_version(tm_version* version);

/* Fills a new slot. 0 without memory. */
TM_API int tm_start_versions(tm_version** slot, tm_version* first);

/* For a slot that no transaction can change meanwhile. */
TM_API tm_version* tm_latest_version(tm_version* const* slot);

/* These three are called inside a transaction. */
TM_API tm_version* tm_version_in(tm_version* const* slot);

/* Makes `fresh` the latest, and retires the one before at the commit. If the attempt rolls back,
 * `fresh` is still the caller's. */
TM_API void tm_install_version(tm_version** slot, tm_version* fresh);

/* Nonzero if any rollback or cancel would drop the version, so that it may be changed in place. */
TM_API int tm_is_own_version(const tm_version* version);

/* How the latest version may be changed. One that an enclosing transaction has installed is changed
 * in place too, and a cancel then restarts the whole transaction, which from then on needs a backup
 * for that. */
enum { TM_CHANGE_COPY, TM_CHANGE_IN_PLACE, TM_CHANGE_AFTER_BACKUP };
TM_API int tm_prepare_change(tm_version* version);

typedef struct tm_backup {
  void (*finish)(struct tm_backup*, int restores); /* frees it too, and does not throw */
  tm_version* version;
  size_t earlier_action; /* the library's */
} tm_backup;

TM_API void tm_keep_backup(tm_backup* backup);

/* For a counted version that is a part of a container's node, inside a transaction: when the
 * attempt has made it, before it looks at the value, and when it has unlinked it. */
TM_API void tm_adopt_version(tm_version* version);
TM_API void tm_use_version(tm_version* version);
TM_API void tm_retire_version(tm_version* version);
/* When its owner ceases to exist. */
TM_API void tm_drop_version(tm_version* version);

/* For a slot that ceases to exist, whatever becomes of the transaction. It never rolls back. */
TM_API void tm_abandon_versions(tm_version* const* slot);

#ifdef __cplusplus
}
#endif

#endif
