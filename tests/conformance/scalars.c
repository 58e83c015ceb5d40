#include "scalars.h"

#include <string.h>

#include <tm/tm.h>

static uint64_t apply_wrapping(uint64_t left, uint64_t right, int op) {
  if (op == '+') return left + right;
  if (op == '*') return left * right;
  if (op == '&') return left & right;
  return op == '|' ? left | right : left ^ right;
}

static double near_one(uint64_t random) {
  const double magnitude = 0.5 + (double)(random >> 11) * 0x1p-53;
  return random & 1 ? -magnitude : magnitude;
}

#define DEFINE_SCALAR(T, is_floating)                                                              \
  static T T##_value(uint64_t bits) {                                                              \
    T value;                                                                                       \
    memcpy(&value, &bits, sizeof value);                                                           \
    return value;                                                                                  \
  }                                                                                                \
  static uint64_t T##_bits(T value) {                                                              \
    uint64_t bits = 0;                                                                             \
    memcpy(&bits, &value, sizeof value);                                                           \
    return bits;                                                                                   \
  }                                                                                                \
  typedef T T##_anywhere __attribute__((aligned(1), may_alias));                                   \
  static uint64_t T##_read(const void* at) { return T##_bits(TM_READ(*(const T##_anywhere*)at)); } \
  static void T##_write(void* at, uint64_t bits) {                                                 \
    TM_WRITE(*(T##_anywhere*)at, T##_value(bits));                                                 \
  }                                                                                                \
  static void T##_write_local(void* at, uint64_t bits) {                                           \
    TM_LOCAL_WRITE(*(T##_anywhere*)at, T##_value(bits));                                           \
  }                                                                                                \
  static void T##_reduce(void* at, uint64_t bits, int op) {                                        \
    TM_RDX(*(T##_anywhere*)at, T##_value(bits), op);                                               \
  }                                                                                                \
  static uint64_t T##_apply(uint64_t left, uint64_t right, int op) {                               \
    if (op == '<') return T##_value(right) < T##_value(left) ? right : left;                       \
    if (op == '>') return T##_value(right) > T##_value(left) ? right : left;                       \
    if (!(is_floating)) return T##_bits(T##_value(apply_wrapping(left, right, op)));               \
    return T##_bits(op == '+' ? T##_value(left) + T##_value(right)                                 \
                              : T##_value(left) * T##_value(right));                               \
  }                                                                                                \
  static uint64_t T##_from_random(uint64_t random) {                                               \
    return T##_bits((is_floating) ? (T)near_one(random) : T##_value(random));                      \
  }

#define SCALAR_ROW(T, is_floating)                                              \
  {#T,         sizeof(T), is_floating,    T##_read, T##_write, T##_write_local, \
   T##_reduce, T##_apply, T##_from_random},

#define FOR_EACH_SCALAR(X) \
  X(int8_t, false)         \
  X(uint8_t, false)        \
  X(int16_t, false)        \
  X(uint16_t, false)       \
  X(int32_t, false)        \
  X(uint32_t, false)       \
  X(int64_t, false)        \
  X(uint64_t, false)       \
  X(float, true)           \
  X(double, true)

FOR_EACH_SCALAR(DEFINE_SCALAR)

const scalar_type scalar_types[SCALAR_TYPES] = {FOR_EACH_SCALAR(SCALAR_ROW)};

const char* operators_of(const scalar_type* type) { return type->is_floating ? "+*<>" : "+*<>&|^"; }
