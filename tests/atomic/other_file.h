#ifndef LIBTM_TESTS_ATOMIC_OTHER_FILE_H
#define LIBTM_TESTS_ATOMIC_OTHER_FILE_H

extern long other_total;

void add_in_other_file(long amount);
void wait_in_other_file(const long* flag);
void add_uninstrumented(long amount);

#endif
