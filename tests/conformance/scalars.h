/* Every arithmetic type behind one table, so that a test can loop over types and operators. A value
 * travels as the bytes of its type, zero-extended. */
#ifndef LIBTM_TESTS_SCALARS_H
#define LIBTM_TESTS_SCALARS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct scalar_type {
  const char* name;
  size_t size;
  bool is_floating;
  uint64_t (*read)(const void* address);
  void (*write)(void* address, uint64_t bits);
  void (*write_local)(void* address, uint64_t bits);
  void (*reduce)(void* address, uint64_t bits, int op);
  /* left op right, computed without libtm. */
  uint64_t (*apply)(uint64_t left, uint64_t right, int op);
  /* Any integer; or a float of either sign near 1, with a full mantissa so that rounding shows. */
  uint64_t (*from_random)(uint64_t random);
} scalar_type;

enum { I8, U8, I16, U16, I32, U32, I64, U64, F32, F64, SCALAR_TYPES };

extern const scalar_type scalar_types[SCALAR_TYPES];

/* The operators that the type allows, as a string. */
const char* operators_of(const scalar_type* type);

#endif
