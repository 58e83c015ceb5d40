#include "runtime/settings.hpp"

#include <cstdlib>
#include <cstring>

#include "platform/message.hpp"

namespace libtm::core {

constinit Settings settings{};

std::string_view given_text(const Setting& setting) {
  const char* value = secure_getenv(setting.name);
  return trim(value != nullptr ? value : "");
}

namespace {

// A copy that is never freed, since the program may change its environment later.
const char* keep(std::string_view text) {
  const char* copy = strndup(text.data(), text.size());
  if (copy == nullptr) die("out of memory while reading the settings; raise the memory limit");
  return copy;
}

}  // namespace

void load_settings() {
  static const char* kept[64];  // reachable, so that leak checkers stay quiet
  const char** text = kept;
  for (const Setting& setting : setting_table()) {
    const std::string_view given = given_text(setting);
    *text = given.empty() ? setting.fallback : keep(given);
    if (!setting.parser.parse(*text, settings)) {
      Text valid;
      setting.parser.describe_valid(valid);
      refuse("%s=%.200s is not valid; use %s", setting.name, *text, valid.c_str());
    }
    ++text;
  }
  if (!is_available(settings.vector_unit)) {
    refuse("TM_VECTOR=%s is not valid on this CPU; use auto, scalar or baseline",
           settings.vector_unit == VectorUnit::avx2 ? "avx2" : "avx512");
  }
}

void warn_about_ignored_settings(const char* engine_name, unsigned topics) {
  for (const Setting& setting : setting_table()) {
    const std::string_view given = given_text(setting);
    if ((setting.topic & ~topics) == 0 || given.empty() || is_same_name(given, setting.fallback)) {
      continue;
    }
    warn("%s has no effect on the %s engine; unset it, or choose another engine with TM_ALGO",
         setting.name, engine_name);
  }
}

}  // namespace libtm::core
