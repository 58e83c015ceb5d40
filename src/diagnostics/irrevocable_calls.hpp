// For TM_STATS: how often each line has made an atomic block irrevocable.
#pragma once

#include <cstdio>

namespace libtm::core {

// By an attempt that runs alone.
void count_irrevocable_call(const char* place, const char* callee);

// Each prints nothing if there was none.
void print_irrevocable_calls(FILE* out);
void print_irrevocable_calls_as_json(FILE* out);

}  // namespace libtm::core
