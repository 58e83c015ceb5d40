/* A linker script cannot turn --as-needed off, so it pulls in this use of jemalloc instead. */
#include <jemalloc/jemalloc.h>

__attribute__((visibility("hidden"))) __typeof__(&mallctl) libtm_keep_jemalloc = mallctl;
