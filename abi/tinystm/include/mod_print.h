/* TinySTM's tracing: a line on stdout for each event of stm_register. */
#ifndef LIBTM_TINYSTM_MOD_PRINT_H
#define LIBTM_TINYSTM_MOD_PRINT_H

#include "stm.h"

#ifdef __cplusplus
extern "C" {
#endif

void mod_print_init(void);

#ifdef __cplusplus
}
#endif

#endif
