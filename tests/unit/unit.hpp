#pragma once

#include <csetjmp>
#include <cstdarg>
#include <cstddef>
#include <cstdint>
#include <initializer_list>

// CMocka's header needs those four first, and does not declare C linkage itself.
extern "C" {
#include <cmocka.h>
}
