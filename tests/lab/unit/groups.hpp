#pragma once

#include "../../unit/unit.hpp"

// Each returns the number of failures.
int test_managers();
int test_parts();
int test_text_file();
