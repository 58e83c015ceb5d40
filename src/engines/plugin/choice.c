/* All of lib/tm/libtm-<engine>.so: preloading it chooses that built-in engine. */
#include <tm/engine.h>

const tm_engine tm_preloaded_engine = {.version = TM_ENGINE_VERSION, .name = LIBTM_ENGINE};
