#include "engines/htm/choice.hpp"

#include <pthread.h>

#include "config/settings.hpp"
#include "platform/text/message.hpp"

namespace libtm::core::htm {

namespace {

constinit Hardware* native = nullptr;

void detect() {
  if (settings.htm == HtmUse::off) return;
  const bool is_forced = settings.htm == HtmUse::force;
  Hardware* found = advertised_hardware(is_forced);
  if (found != nullptr && (is_forced || ever_commits(*found))) native = found;
}

}  // namespace

Hardware* usable_native_hardware() {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, detect);
  return native;
}

void use_hardware(Hardware* chosen, const char* engine_name, const char* fallback) {
  hardware = chosen;
  if (chosen != nullptr || settings.htm == HtmUse::off) return;
  warn(
      "this CPU has no working hardware transactions for the %s engine, so it runs on %s; choose "
      "another with TM_ALGO, such as the model htm-sim",
      engine_name, fallback);
}

bool tracks_plain_accesses() { return is_on_real_hardware() && hardware->abilities().suspends; }

}  // namespace libtm::core::htm
