/* The C side of libtm.f90.in. */
#include <ISO_Fortran_binding.h>
#include <stdio.h>
#include <stdlib.h>
#include <tm/tm.h>

__attribute__((noreturn)) static void refuse(const char* procedure, const char* what) {
  fprintf(stderr, "libtm: %s of %s\n", procedure, what);
  abort();
}

/* An empty array has no address of its own, so the library never hears of one. */
static size_t elements_in(const char* procedure, const CFI_cdesc_t* array) {
  if (array->base_addr == NULL)
    refuse(procedure, "an array that is not allocated; allocate it first");
  if (array->rank > 0 && array->dim[array->rank - 1].extent == -1)
    refuse(procedure, "an assumed-size array; give it a section, such as a(1:n)");
  size_t count = 1;
  int is_contiguous = 1;
  for (int axis = 0; axis < array->rank; ++axis) {
    const CFI_dim_t* dimension = &array->dim[axis];
    if (dimension->extent <= 0) count = 0;
    if (dimension->extent > 1 && dimension->sm != (CFI_index_t)(count * array->elem_len))
      is_contiguous = 0;
    count *= dimension->extent;
  }
  if (count != 0 && !is_contiguous)
    refuse(procedure, "a section that is not contiguous; give it the whole array");
  return count;
}

typedef void Splitter(void* array, size_t count, unsigned kind);

static void split(const char* procedure, const CFI_cdesc_t* array, int op, Splitter* splitter) {
  const size_t count = elements_in(procedure, array);
  const int category = array->type & CFI_type_mask;
  const size_t parts = category == CFI_type_Complex ? 2 : 1;
  const unsigned type = category == CFI_type_Integer   ? TM_TYPE_SIGNED
                        : category == CFI_type_Real    ? TM_TYPE_FLOATING
                        : category == CFI_type_Complex ? TM_TYPE_COMPLEX_
                                                       : TM_TYPE_BITS_;
  if (type == TM_TYPE_BITS_ || array->elem_len > 8 * parts)
    refuse(procedure, "an unsupported type; use integer, real or complex of kind 8 or less");
  if (count != 0)
    splitter(array->base_addr, count * parts, tm_kind_of_number_(op, type, array->elem_len));
}

void tm_fortran_split(const CFI_cdesc_t* array, int op) { split("tm_split", array, op, tm_split); }

void tm_fortran_split_exact(const CFI_cdesc_t* array) {
  split("tm_split_exact", array, TM_ADD, tm_split_exact);
}

void* tm_fortran_view(const CFI_cdesc_t* array) {
  static max_align_t nothing; /* so that an empty view is associated */
  const size_t bytes = elements_in("tm_view", array) * array->elem_len;
  return bytes != 0 ? tm_view_bytes(array->base_addr, bytes, 0) : &nothing;
}

void tm_fortran_merge(const CFI_cdesc_t* array) {
  if (elements_in("tm_merge", array) != 0) tm_merge(array->base_addr);
}

/* A constant operator gives the sum its shortest path. */
#define DEFINE_REDUCE(name, Type)                                      \
  void tm_fortran_reduce_##name(Type* element, Type operand, int op) { \
    if (op == TM_ADD) {                                                \
      TM_RDX(*element, operand, TM_ADD);                               \
    } else {                                                           \
      TM_RDX(*element, operand, op);                                   \
    }                                                                  \
  }

DEFINE_REDUCE(int8_t, int8_t)
DEFINE_REDUCE(int16_t, int16_t)
DEFINE_REDUCE(int32_t, int32_t)
DEFINE_REDUCE(int64_t, int64_t)
DEFINE_REDUCE(float, float)
DEFINE_REDUCE(double, double)
DEFINE_REDUCE(float_complex, float _Complex)
DEFINE_REDUCE(double_complex, double _Complex)
