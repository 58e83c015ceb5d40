#pragma once

#include "options.hpp"
#include "simulation.hpp"

namespace libtm::trace {

void print_report(const Options& options, const Results& results);

// One line for each commit of a log made with TM_RECORD.
void print_order_log(const char* path);

}  // namespace libtm::trace
