/* TinySTM's statistics on how long each atomic block's successful attempt takes. */
#ifndef LIBTM_TINYSTM_MOD_AB_H
#define LIBTM_TINYSTM_MOD_AB_H

#include "stm.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Durations are in nanoseconds. */
typedef struct stm_ab_stats {
  unsigned long samples;
  double mean;
  double variance;
  double min;
  double max;
  double percentile_50; /* the percentiles are the reservoir's */
  double percentile_90;
  double percentile_95;
  double* reservoir; /* a uniform choice of the samples, sorted; later commits overwrite it */
  unsigned int reservoir_size;
} stm_ab_stats_t;

/* Each thread samples one commit in `freq` (0: in 1024) of those for which `check`, if there is
 * one, returns nonzero. The variable RESERVOIR_SIZE limits the reservoir (default 1000). */
void mod_ab_init(int freq, int (*check)(void));

/* `id` is the attribute. Returns 1, or 0 if that block has no sample. */
int stm_get_ab_stats(int id, stm_ab_stats_t* stats);

#ifdef __cplusplus
}
#endif

#endif
