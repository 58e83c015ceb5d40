/* TinySTM's statistics by name. Each query returns 1, or 0 for a name that it does not know. */
#ifndef LIBTM_TINYSTM_MOD_STATS_H
#define LIBTM_TINYSTM_MOD_STATS_H

#include "stm.h"

#ifdef __cplusplus
extern "C" {
#endif

void mod_stats_init(void);

/* Of the threads that have exited, as unsigned long: global_nb_commits, global_nb_aborts and
 * global_max_retries. */
int stm_get_global_stats(const char* name, void* val);

/* Of the calling thread, as unsigned long: nb_commits, nb_aborts, nb_retries_min and
 * nb_retries_max. As double: nb_retries_avg. */
int stm_get_local_stats(const char* name, void* val);

#ifdef __cplusplus
}
#endif

#endif
