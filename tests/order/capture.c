/* A loop under the macros of <tm/trace.h>, for test_trace.py. It prints what it computed. */
#include <stdio.h>

#include <tm/trace.h>

static _Alignas(4096) struct {
  int bins[2];
  double real;
  signed char small;
} data;

static void inner_loop(void) {
  TM_TRACE_LOOP_START();
  for (int i = 0; i < 2; i++) {
    TM_TRACE_ITERATION_START();
    TM_TRACE_RDX(data.real, 0.25, TM_ADD);
    TM_TRACE_ITERATION_END();
  }
  TM_TRACE_LOOP_END();
}

int main(void) {
  TM_TRACE_DISABLE();
  inner_loop();
  TM_TRACE_ENABLE();
  TM_TRACE_LOOP_START();
  TM_TRACE_WRITE(data.bins[0], 5);
  for (int i = 0;; i++) {
    TM_TRACE_ITERATION_START();
    TM_TRACE_RDX(data.bins[i], 3, TM_MAX);
    if (i == 1) break;
    TM_TRACE_WRITE(data.small, (signed char)-TM_TRACE_READ(data.bins[0]));
    inner_loop();
  }
  TM_TRACE_LOOP_END();
  printf("%p %d %d %g %d\n", (void*)&data, data.bins[0], data.bins[1], data.real, data.small);
  return 0;
}
