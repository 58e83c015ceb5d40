/* TinySTM's allocation inside transactions. The blocks pair freely with malloc and free. */
#ifndef LIBTM_TINYSTM_MOD_MEM_H
#define LIBTM_TINYSTM_MOD_MEM_H

#include "stm.h"

#ifdef __cplusplus
extern "C" {
#endif

/* `gc` is ignored: a free always waits until no transaction can read the block. */
void mod_mem_init(int gc);

/* Undone on rollback. Null if there is no memory. */
void* stm_malloc(size_t size);
void* stm_malloc_tx(struct stm_tx* tx, size_t size);
void* stm_calloc(size_t nm, size_t size);
void* stm_calloc_tx(struct stm_tx* tx, size_t nm, size_t size);

/* Takes effect at the commit. `size` bytes, from offset `idx`, get a new timestamp. */
void stm_free(void* addr, size_t size);
void stm_free_tx(struct stm_tx* tx, void* addr, size_t size);
void stm_free2(void* addr, size_t idx, size_t size);
void stm_free2_tx(struct stm_tx* tx, void* addr, size_t idx, size_t size);

#ifdef __cplusplus
}
#endif

#endif
