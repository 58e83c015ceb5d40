/* Graph colouring by Communication-Free Learning (Pedrero's thesis, algorithm 12): a node that
 * shares a neighbour's colour shifts its odds away from that colour and draws again. Nodes look at
 * the colours of the stage before, so that the result does not depend on the schedule. */
#include "stages.h"

static long stages = 400, nodes = 2048, degree = 8, colours = 12, chunk = 16, depth = 1;
static double beta = 0.1;

static int32_t* neighbours;   /* `degree` to a node */
static int32_t* colour_of[2]; /* by the parity of the stage */
static double* odds;          /* `colours` to a node */

KERNEL bool collides(Access via, const int32_t* seen, size_t node, int32_t own) {
  bool found = false;
  for (long k = 0; k < degree; k++) found |= LOAD(via, seen[neighbours[node * degree + k]]) == own;
  return found;
}

KERNEL int32_t learn(Access via, size_t stage, size_t node) {
  const int32_t* seen = colour_of[stage % 2];
  const int32_t own = LOAD(via, seen[node]);
  const bool has_collided = collides(via, seen, node, own);
  Random random = random_for(stage * nodes + node);
  double draw = random_fraction(&random);
  int32_t drawn = own;
  for (int32_t colour = 0; colour < colours; colour++) {
    double* chance = &odds[node * colours + colour];
    const double gain = colour == own ? 0 : beta / (double)(colours - 1);
    const double updated = has_collided ? (1 - beta) * LOAD(via, *chance) + gain : colour == own;
    STORE(via, *chance, updated);
    if (draw >= 0 && draw < updated) drawn = colour;
    draw -= updated;
  }
  return drawn;
}

KERNEL void recolour(Access via, size_t stage, size_t piece) {
  int32_t* next = colour_of[1 - stage % 2];
  for (size_t node = piece * chunk; node < (piece + 1) * chunk && node < (size_t)nodes; node++) {
    const int32_t colour = learn(via, stage, node);
    if (LOAD(via, next[node]) != colour) STORE(via, next[node], colour);
  }
}
STAGE_PIECES(recolour)

/* Each pair of a node's slots holds its two neighbours on one random ring through all nodes. */
static void add_ring(Random* random, int32_t* ring, long slot) {
  for (long i = 0; i < nodes; i++) {
    const long other = random_below(random, i + 1);
    ring[i] = ring[other];
    ring[other] = (int32_t)i;
  }
  for (long i = 0; i < nodes; i++) {
    const int32_t from = ring[i], to = ring[(i + 1) % nodes];
    neighbours[from * degree + slot] = to;
    neighbours[to * degree + slot + 1] = from;
  }
}

static void prepare(void) {
  if (degree % 2 != 0) refuse("degree=%ld is odd; give an even number", degree);
  prepare_stages();
  Random random = random_for_input();
  neighbours = allocate(nodes * degree, sizeof *neighbours);
  int32_t* ring = allocate(nodes, sizeof *ring);
  for (long slot = 0; slot < degree; slot += 2) add_ring(&random, ring, slot);
  for (int parity = 0; parity < 2; parity++) colour_of[parity] = allocate(nodes, sizeof(int32_t));
  for (long i = 0; i < nodes; i++) colour_of[0][i] = (int32_t)random_below(&random, colours);
  odds = allocate(nodes * colours, sizeof *odds);
  for (long i = 0; i < nodes * colours; i++) odds[i] = 1 / (double)colours;
}

static void work(Worker* worker) {
  const size_t pieces = (nodes + chunk - 1) / chunk;
  run_stages(worker, &(Stages){recolour_plain, recolour_tm, stages, pieces, .depth = depth});
}

static uint64_t check(Tally total) {
  (void)total;
  const int32_t* final = colour_of[stages % 2];
  for (long node = 0; node < nodes; node++) {
    double sum = 0;
    for (long colour = 0; colour < colours; colour++) sum += odds[node * colours + colour];
    require(sum > 0.999 && sum < 1.001, "the odds of node %ld add up to %g", node, sum);
    require(odds[node * colours + final[node]] > 0, "node %ld has a colour it cannot draw", node);
  }
  return digest_of(final, nodes * sizeof *final) ^ digest_of(odds, nodes * colours * sizeof *odds);
}

WORKLOAD(.name = "cfl", .group = "barriers",
         .summary = "Graph colouring by Communication-Free Learning", .variants = STAGE_VARIANTS,
         .parameters = PARAMETERS(SCALED(stages, 1e9, "stages, each ended by a barrier"),
                                  WHOLE(nodes, 2, 1e8, "nodes"),
                                  WHOLE(degree, 2, 1000, "neighbours of each node; even"),
                                  WHOLE(colours, 2, 1000, "colours"),
                                  REAL(beta, 0.001, 0.999, "how far a collision shifts the odds"),
                                  WHOLE(chunk, 1, 1e9, "nodes per transaction"),
                                  WHOLE(depth, 0, 1e6, "transactions that may run ahead")),
         .prepare = prepare, .work = work, .check = check, .repeatable = REPEATABLE_ALWAYS);
