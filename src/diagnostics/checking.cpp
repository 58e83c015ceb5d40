// For a library that is built without check/, whose definitions otherwise replace these.
#include "diagnostics/checking.hpp"

#include "config/settings.hpp"
#include "platform/text/message.hpp"

namespace libtm::core::check {

[[gnu::weak]] void start() {
  if (settings.checks) refuse("TM_CHECK=1 is not valid: this libtm was built without it; unset it");
}

[[gnu::weak]] void keep(const void* /*block*/) {}

}  // namespace libtm::core::check
