/* Accesses as ordinary C, for the reference and for -fgnu-tm. */
#define LOAD(x) (x)
#define STORE(x, v) ((x) = (v))
#define LOCAL_STORE(x, v) ((x) = (v))
#define LOAD_STRUCT(x) (x)
/* GCC 12 gives no barrier to a struct that a const function returns straight into shared memory. */
#define STORE_STRUCT(x, v)            \
  do {                                \
    const __typeof__(x) stored = (v); \
    (x) = stored;                     \
  } while (0)
#define READ_BYTES memcpy
#define WRITE_BYTES memcpy
#define MOVE_BYTES memmove
#define SET_BYTES memset

#define ADD_OF(a, b) ((a) + (b))
#define MUL_OF(a, b) ((Word)(a) * (b))
#define MIN_OF(a, b) ((a) < (b) ? (a) : (b))
#define MAX_OF(a, b) ((a) > (b) ? (a) : (b))
#define AND_OF(a, b) ((a) & (b))
#define OR_OF(a, b) ((a) | (b))
#define XOR_OF(a, b) ((a) ^ (b))
#define REDUCE(x, v, op)               \
  do {                                 \
    const __typeof__(x) operand = (v); \
    (x) = op##_OF(x, operand);         \
  } while (0)
