/* TinySTM's ordering: transactions commit in the order of their stm_start. */
#ifndef LIBTM_TINYSTM_MOD_ORDER_H
#define LIBTM_TINYSTM_MOD_ORDER_H

#include "stm.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Call it while no transaction runs. It lasts until stm_exit. */
void mod_order_init(void);

#ifdef __cplusplus
}
#endif

#endif
