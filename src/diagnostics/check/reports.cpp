#include "diagnostics/check/reports.hpp"

#include <cstdarg>
#include <cstdio>

#include "platform/text/message.hpp"

namespace libtm::core::check {
namespace {

constinit SeenSet<1024> printed;

void vreport(Transaction& tx, uintptr_t place, const char* format, va_list arguments) {
  tx.counters[Event::check_reports].add();
  if (!printed.add(mixed(mixed(mixed(0, place), bits_of(tx.site)), bits_of(format)))) return;
  char what[768];
  vsnprintf(what, sizeof what, format, arguments);
  warn("TM_CHECK: the transaction that began at %s %s", tx.site, what);
}

}  // namespace

void report(Transaction& tx, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vreport(tx, 0, format, arguments);
  va_end(arguments);
}

void report_at(Transaction& tx, uintptr_t place, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vreport(tx, place, format, arguments);
  va_end(arguments);
}

}  // namespace libtm::core::check
