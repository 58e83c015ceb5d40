/* TinySTM's callbacks for the outcome of the current attempt. */
#ifndef LIBTM_TINYSTM_MOD_CB_H
#define LIBTM_TINYSTM_MOD_CB_H

#include "stm.h"

#ifdef __cplusplus
extern "C" {
#endif

void mod_cb_init(void);

/* The latest registration runs first. Each returns 1, or 0 if the transaction has aborted. */
int stm_on_commit(void (*on_commit)(void* arg), void* arg);
int stm_on_abort(void (*on_abort)(void* arg), void* arg);

#ifdef __cplusplus
}
#endif

#endif
