/* After STMBench7 (Guerraoui et al., 2007): the design of a CAD program, as a tree of assemblies
 * whose leaves use composite parts, each a graph of atomic parts. Transactions range from a few
 * accesses to a traversal of everything. */
#include "harness/loop.h"

static const char* const mixes[] = {"read", "mixed", "write", NULL};
static const long read_only_percent[] = {90, 60, 10};

static long operations = 70000, mix = 1, levels = 5, composites = 100, parts = 40, traversals = 5;

enum { FAN_OUT = 3, CONNECTIONS = 3, MOST_LEVELS = 9, MOST_PARTS = 256, HEAVIEST = 1000 };

typedef struct Part {
  long x, y;
  struct Part* to[CONNECTIONS]; /* the first ones form a ring, so all parts are reachable */
} Part;

typedef struct Composite {
  Part* parts; /* one block */
  long weight; /* the sum of x + y over the parts */
  long users;  /* how many slots of base assemblies point here */
} Composite;

typedef struct Assembly {
  struct Assembly* children[FAN_OUT]; /* null in a base assembly */
  Composite* components[FAN_OUT];     /* null in any other */
} Assembly;

static Composite* library;
static Assembly* assemblies; /* level by level; the first is the root */
static long assembly_count;
static uint64_t initial_weight;

/* ---- Operations ---- */

/* Follows the connections depth first, and swaps x and y of each part if `update`. */
KERNEL Tally traverse_composite(Access via, Composite* composite, bool update) {
  Part* const first = LOAD(via, composite->parts);
  uint64_t reached[MOST_PARTS / 64] = {1};
  Part* pending[MOST_PARTS];
  pending[0] = first;
  Tally tally = {0};
  long weight = 0;
  for (int count = 1; count > 0;) {
    Part* part = pending[--count];
    const long x = LOAD(via, part->x), y = LOAD(via, part->y);
    weight += x + y;
    tally.seen += x;
    if (update) {
      STORE(via, part->x, y);
      STORE(via, part->y, x);
    }
    for (int k = 0; k < CONNECTIONS; k++) {
      Part* next = LOAD(via, part->to[k]);
      const size_t index = next - first;
      if (reached[index / 64] >> index % 64 & 1) continue;
      reached[index / 64] |= 1UL << index % 64;
      pending[count++] = next;
    }
  }
  tally.faults = weight != LOAD(via, composite->weight);
  return tally;
}

KERNEL Tally traverse_everything(Access via, bool update) {
  Assembly* pending[MOST_LEVELS * FAN_OUT] = {assemblies};
  Tally tally = {0};
  for (int count = 1; count > 0;) {
    Assembly* assembly = pending[--count];
    for (int k = 0; k < FAN_OUT; k++) {
      Assembly* child = LOAD(via, assembly->children[k]);
      if (child) {
        pending[count++] = child;
      } else {
        add_tally(&tally, traverse_composite(via, LOAD(via, assembly->components[k]), update));
      }
    }
  }
  return tally;
}

/* A random slot of a base assembly, found from the root. */
KERNEL Composite** descend(Access via, Random* random) {
  for (Assembly* assembly = assemblies;;) {
    const long k = random_below(random, FAN_OUT);
    Assembly* child = LOAD(via, assembly->children[k]);
    if (!child) return &assembly->components[k];
    assembly = child;
  }
}

KERNEL Tally visit_part(Access via, Composite* composite, bool update, Random* random) {
  Part* part = LOAD(via, composite->parts) + random_below(random, parts);
  const long x = LOAD(via, part->x);
  if (!update) return (Tally){.seen = x};
  const long growth = random_below(random, HEAVIEST) - x;
  STORE(via, part->x, x + growth);
  STORE(via, composite->weight, LOAD(via, composite->weight) + growth);
  return (Tally){.change = growth};
}

KERNEL Tally rebuild_composite(Access via, Composite* composite, Random* random) {
  Part* fresh = new_block(via, parts * sizeof *fresh);
  long weight = 0;
  for (long index = 0; index < parts; index++) {
    Part* part = &fresh[index];
    part->x = random_below(random, HEAVIEST);
    part->y = random_below(random, HEAVIEST);
    part->to[0] = &fresh[(index + 1) % parts];
    for (int k = 1; k < CONNECTIONS; k++) part->to[k] = &fresh[random_below(random, parts)];
    weight += part->x + part->y;
  }
  const Tally tally = {.change = weight - LOAD(via, composite->weight)};
  free_block(via, LOAD(via, composite->parts));
  STORE(via, composite->parts, fresh);
  STORE(via, composite->weight, weight);
  return tally;
}

KERNEL void use_composite(Access via, Composite** slot, Composite* composite) {
  Composite* former = LOAD(via, *slot);
  if (former) STORE(via, former->users, LOAD(via, former->users) - 1);
  STORE(via, composite->users, LOAD(via, composite->users) + 1);
  STORE(via, *slot, composite);
}

static inline bool draws_read_only(Random* random) {
  return random_below(random, 100) < read_only_percent[mix];
}

static bool is_read_only(size_t i) {
  Random random = random_for(i);
  return draws_read_only(&random);
}

KERNEL Tally operate(Access via, size_t i) {
  Random random = random_for(i);
  const bool update = !draws_read_only(&random);
  if (random_below(&random, 100) < traversals) return traverse_everything(via, update);

  Composite* any = &library[random_below(&random, composites)];
  const long kind = random_below(&random, 20);
  if (update && kind == 0) return rebuild_composite(via, any, &random);
  if (kind >= 10) return visit_part(via, any, update, &random);
  Composite** slot = descend(via, &random);
  if (!update || kind != 1) return traverse_composite(via, LOAD(via, *slot), update);
  use_composite(via, slot, any);
  return (Tally){0};
}
STRUCTURE_BODIES(operate);

/* ---- Set-up and check ---- */

static void prepare(void) {
  Random random = random_for_input();
  library = allocate(composites, sizeof *library);
  for (long index = 0; index < composites; index++) {
    initial_weight += rebuild_composite(DIRECTLY, &library[index], &random).change;
  }
  for (long level = 0; level < levels; level++) assembly_count = assembly_count * FAN_OUT + 1;
  assemblies = allocate(assembly_count, sizeof *assemblies);
  for (long slot = 0; slot < assembly_count * FAN_OUT; slot++) {
    Assembly* assembly = &assemblies[slot / FAN_OUT];
    if (slot + 1 < assembly_count) {
      assembly->children[slot % FAN_OUT] = &assemblies[slot + 1];
    } else {
      use_composite(DIRECTLY, &assembly->components[slot % FAN_OUT],
                    &library[random_below(&random, composites)]);
    }
  }
}

static void work(Worker* worker) {
  run_loop(worker, (Loop){operate_bodies, operations, .chunk = 1, .reads_only = is_read_only});
}

static uint64_t check(Tally total) {
  long* users = allocate(composites, sizeof *users);
  for (long slot = assembly_count - 1; slot < assembly_count * FAN_OUT; slot++) {
    users[assemblies[slot / FAN_OUT].components[slot % FAN_OUT] - library]++;
  }
  uint64_t weight = 0, digest = 0;
  for (long index = 0; index < composites; index++) {
    Composite* composite = &library[index];
    const Tally found = traverse_composite(DIRECTLY, composite, false);
    require(!found.faults, "composite %ld does not weigh what its parts do", index);
    require(composite->users == users[index], "composite %ld miscounts its users", index);
    weight += composite->weight;
    digest = scramble(digest + found.seen) + composite->users;
  }
  require(weight == initial_weight + total.change, "the weights are not what the updates leave");
  return digest;
}

WORKLOAD(.name = "objectgraph", .group = "structures",
         .summary = "Object graph after STMBench7: long traversals among short operations",
         .variants = STRUCTURE_VARIANTS,
         .parameters = PARAMETERS(SCALED(operations, 1e12, "operations"),
                                  CHOICE(mix, mixes, "90, 60 or 10% of them only read"),
                                  WHOLE(traversals, 0, 100, "percentage that traverse everything"),
                                  WHOLE(levels, 1, MOST_LEVELS, "levels of assemblies"),
                                  WHOLE(composites, 1, 1e5, "composite parts"),
                                  WHOLE(parts, 1, MOST_PARTS, "atomic parts in each")),
         .prepare = prepare, .work = work, .check = check, .repeatable = REPEATABLE_IN_ORDER);
