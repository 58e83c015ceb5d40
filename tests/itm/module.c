/* Loaded by clones.c. */
__attribute__((transaction_safe)) void increment(long* location) { ++*location; }
