#include "scenario.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MOST_SETTINGS = 64 };

child_result run_with(const char* scenario, const char* settings_format, ...) {
  char inherited[MOST_SETTINGS / 2][64];
  const char* settings[MOST_SETTINGS] = {NULL};
  int count = 0;
  for (char** variable = environ; *variable && count < LENGTH_OF(inherited); variable++) {
    if (strncmp(*variable, "TM_", 3) != 0) continue;
    snprintf(inherited[count], sizeof *inherited, "%.*s", (int)strcspn(*variable, "="), *variable);
    settings[count] = inherited[count];
    count++;
  }
  char text[512];
  va_list arguments;
  va_start(arguments, settings_format);
  vsnprintf(text, sizeof text, settings_format, arguments);
  va_end(arguments);
  for (char* word = strtok(text, " "); word; word = strtok(NULL, " ")) settings[count++] = word;
  return run_self(scenario, settings);
}

long parameter(const char* name) {
  const char* text = getenv(name);
  return text ? strtol(text, NULL, 10) : 0;
}
