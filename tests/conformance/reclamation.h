/* Shows whether a block was freed too early: the allocator reuses it, and its marks change. */
#ifndef LIBTM_TESTS_RECLAMATION_H
#define LIBTM_TESTS_RECLAMATION_H

typedef struct marked_block {
  long marks[8];
} marked_block;

marked_block* new_marked_block(void);
void expect_intact(const marked_block* block);

/* Allocates, scribbles on and frees enough blocks for libtm to reclaim what it can. */
void churn_the_heap(void);

/* Calls `dispose`, which must clear the link and free its block, while another thread's
 * transaction holds the block. */
void expect_block_outlives_its_reader(void (*dispose)(marked_block** link));

#endif
