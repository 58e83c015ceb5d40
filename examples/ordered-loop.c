/* A loop with partial reductions, run in parallel with the result of the sequential loop.
 *
 * Parcels are loaded onto trucks. Most iterations only add to a truck's load, but some read the
 * load and send the truck off, so neither private copies nor another order would give the same
 * result. Ordered transactions do, and only those rare reads can cause a rerun. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <tm/tm.h>

#include "team.h"

enum { PARCELS = 100000, PARCELS_PER_TRANSACTION = 100, TRUCKS = 512, URGENT_ONE_IN = 500 };

typedef struct parcel {
  int truck;
  int weight;
  int is_urgent;
} parcel;

typedef struct depot {
  long loads[TRUCKS];
  long heaviest_departure;
} depot;

static parcel parcels[PARCELS];
static depot shared;

static void load_sequentially(depot* state, const parcel* next) {
  long* load = &state->loads[next->truck];
  *load += next->weight;
  if (next->is_urgent) {
    if (*load > state->heaviest_departure) state->heaviest_departure = *load;
    *load = 0;
  }
}

static void load_in_transaction(depot* state, const parcel* next) {
  long* load = &state->loads[next->truck];
  TM_RDX(*load, next->weight, TM_ADD);
  if (next->is_urgent) {
    TM_RDX(state->heaviest_departure, TM_READ(*load), TM_MAX);
    TM_WRITE(*load, 0);
  }
}

static void load_chunks(int id) {
  for (int chunk = id; chunk < PARCELS / PARCELS_PER_TRANSACTION; chunk += THREADS) {
    const parcel* first = &parcels[chunk * PARCELS_PER_TRANSACTION];
    TM_BEGIN_ORD(chunk + 1); /* positions start at 1 */
    for (int i = 0; i < PARCELS_PER_TRANSACTION; i++) load_in_transaction(&shared, first + i);
    TM_END();
  }
}

int main(void) {
  static depot expected;
  unsigned seed = 1;
  for (int i = 0; i < PARCELS; i++) {
    parcels[i].truck = rand_r(&seed) % TRUCKS;
    parcels[i].weight = 1 + rand_r(&seed) % 30;
    parcels[i].is_urgent = rand_r(&seed) % URGENT_ONE_IN == 0;
    load_sequentially(&expected, &parcels[i]);
  }

  run_team(load_chunks);

  const int matches = memcmp(&shared, &expected, sizeof shared) == 0;
  printf("%s: heaviest departure %ld, %lu commits, %lu aborts; %s the sequential loop\n",
         tm_engine_name(), shared.heaviest_departure, tm_stat("commits"), tm_stat("aborts"),
         matches ? "equals" : "DIFFERS FROM");
  return matches ? EXIT_SUCCESS : EXIT_FAILURE;
}
