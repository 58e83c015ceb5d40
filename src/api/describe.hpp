// What tm-info prints. Exported for that tool alone, under the LIBTM_PRIVATE version.
#pragma once

#include <tm/runtime.h>

#include <cstdio>

extern "C" {
TM_API void libtm_private_describe(FILE* out);
TM_API void libtm_private_list_engines(FILE* out, bool native_only);
}
